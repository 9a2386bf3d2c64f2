// The suite's origin names no host, so it would listen on every interface.
const { Server } = require("node:net");

const { listen } = Server.prototype;
Server.prototype.listen = function (port) {
  return listen.call(this, { port: Number(port), host: "127.0.0.1" });
};
