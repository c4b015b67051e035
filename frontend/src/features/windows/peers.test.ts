import { expect, test } from "vitest";
import { hostOf, type Peer, speakerOf } from "./peers";

const peer = (id: string, more: Partial<Peer> = {}): Peer => ({
  id,
  isLive: true,
  isLost: false,
  isAudible: true,
  focusedAt: 0,
  ...more,
});

test("every window names the same speaker, which can be heard and is live if any is", () => {
  const peers = [peer("a", { isAudible: false }), peer("b", { isLive: false }), peer("d"), peer("c")];
  expect(speakerOf(peers)?.id).toBe("c");
  expect(speakerOf(peers.toReversed())?.id).toBe("c");
  expect(speakerOf(peers.slice(0, 2))?.id).toBe("b");
  expect(speakerOf(peers.slice(0, 1))).toBeUndefined();
});

test("a view goes to its own window, or else to the console that was used last", () => {
  const peers = [
    peer("old", { focusedAt: 1 }),
    peer("new", { focusedAt: 2 }),
    peer("station", { kind: "diagram", station: "A", focusedAt: 3 }),
    peer("graph", { kind: "graph" }),
  ];
  expect(hostOf(peers, { station: "A" })?.id).toBe("station");
  expect(hostOf(peers, { station: "B" })?.id).toBe("new");
  expect(hostOf(peers, { page: "traffic" })?.id).toBe("graph");
  expect(hostOf(peers, { page: "review" })?.id).toBe("new");
  expect(hostOf(peers.slice(2), { page: "review" })).toBeUndefined();
});
