const IN_USER_INFO = /(?<=:\/\/[^\s:/@]{0,256}:)[^\s/?#]+(?=@)/g;
const IN_QUERY = /(?<=[?&;]\w{0,32}(?:password|token|secret)=)[^\s&"']+/gi;
const IN_MALFORMED_URL = /(?<=:\/\/[^\s:/]{0,256}:|\b(?:url|existing)"?: ?[^\s:]{1,256}:(?!\/\/)).{1,4096}(?=@)/g;

export function replaceUrlPasswords(text: string, replace: (password: string) => string): string {
  return text.replace(IN_USER_INFO, replace).replace(IN_QUERY, replace);
}

/** Errs towards hiding too much: the URLs that end up in an error are the malformed ones. Keeps the length. */
export function starUrlPasswords(text: string): string {
  const stars = (password: string): string => "*".repeat(password.length);
  return replaceUrlPasswords(text.includes("@") ? text.replace(IN_MALFORMED_URL, stars) : text, stars);
}
