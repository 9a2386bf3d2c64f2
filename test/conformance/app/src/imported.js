export default "the default export";
export const named = "a named export";
