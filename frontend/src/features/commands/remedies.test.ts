import { expect, test } from "vitest";
import type { Reason } from "@/api/schema";
import { remediesFor } from "./remedies";

const ROUTE = "route A.So1 AB";
const obstacle = (reason: Reason, remedy?: string) => ({ reason, element: "", message: "", remedy });
const situation = {
  nameOf: (id: string) => `Station ${id}`,
  isOccupied: (line: string) => line === "AD",
  isGrantedUnattended: (line: string) => line === "AC",
};
const remedies = (command: string, ...obstacles: ReturnType<typeof obstacle>[]) =>
  remediesFor({ command, obstacles, unsent: [] }, situation);

test("every missing station is taken in one go, and the command is sent again", () => {
  expect(remedies(ROUTE, obstacle("not-yours", "take A"), obstacle("not-yours", "take B"))).toEqual([
    { label: "Take Station A and Station B and try again", commands: ["take A", "take B", ROUTE] },
  ]);
});

test("a route that only has to wait can be queued", () => {
  expect(remedies(ROUTE, obstacle("direction", "turn AB A")).map(({ commands }) => commands)).toEqual([
    ["turn AB A", ROUTE],
    ["queue A.So1 AB turn"],
  ]);
  expect(remedies(ROUTE, obstacle("occupied"))).toEqual([
    { label: "Queue it", commands: ["queue A.So1 AB"] },
  ]);
});

test("a line with a train on it is not offered for turning", () => {
  const offered = remedies("route A.So2 AD", obstacle("direction", "turn AD A"));
  expect(offered.map(({ label }) => label)).toEqual(["Queue it"]);
});

test("a neighbour that route setting works is asked, and need not be taken", () => {
  const [first] = remedies("route A.Mo1 AC", obstacle("direction", "turn AC A"));
  expect(first?.commands).toEqual(["request AC A", "queue A.Mo1 AC"]);
});

test("a route is not queued for another desk's consent without asking for it", () => {
  expect(remedies(ROUTE, obstacle("direction", "request AB A")).map(({ commands }) => commands)).toEqual([
    ["request AB A", "queue A.So1 AB"],
    ["request AB A"],
  ]);
});

test("nothing is offered where nothing helps", () => {
  expect(remedies(ROUTE, obstacle("unknown"))).toEqual([]);
  expect(remedies("throw A.W1 reverse", obstacle("occupied"))).toEqual([]);
});
