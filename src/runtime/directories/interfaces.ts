// The handles' classes under the standard's names, for `instanceof`.
export {
  DirectoryHandle as FileSystemDirectoryHandle,
  FileHandle as FileSystemFileHandle,
  Handle as FileSystemHandle,
} from "./handles.ts";
