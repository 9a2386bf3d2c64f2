import { Conflict, Router } from "waybill/router";
import { cors } from "waybill/router/middleware";

const users = new Router();
users.route("/new").get(() => new Response("a form"));
users.route("/:name").get((_, { params }) => new Response(params.name));
users.route("/:name").put(() => Promise.reject(new Conflict("taken")));

export const router = new Router().use(cors({ origin: "https://other.example" })).mount("/router/users", users);
