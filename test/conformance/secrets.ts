/** The app's secrets. The value has what careless quoting would lose. */
export const conformanceSecrets = { SECRET: `not-so-secret "é" $HOME \\n &=%20` };
