import { named } from "./imported.js";

document.title = named;
