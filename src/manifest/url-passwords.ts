// Patterns, not a URL parser: the URLs that end up in an error are the malformed ones.
const IN_USER_INFO = /(?<=:\/\/[^\s:/@]{0,256}:)\S+(?=@)|(?<=:\/\/)[^\s:/@]+(?=@[^\s@]*(?:\s|$))/g;
const IN_QUERY = /(?<=[?&;]\w{0,32}(?:password|token|secret)=)[^\s&"']+/gi;

export function replaceUrlPasswords(text: string, replace: (password: string) => string): string {
  return text.replace(IN_USER_INFO, replace).replace(IN_QUERY, replace);
}
