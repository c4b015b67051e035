/** The console's sounds, synthesised with Web Audio: the more urgent, the higher and quicker. */

import { signal } from "@preact/signals";
import { muted } from "@/state/preferences";

interface Tone {
  hertz: number[];
  /** Seconds from one note to the next, and how long each rings. */
  step: number;
  ring: number;
  volume: number;
}

const TONES = {
  1: { hertz: [988, 784, 988, 784, 988], step: 0.14, ring: 0.16, volume: 0.2 },
  2: { hertz: [740, 587, 740], step: 0.2, ring: 0.25, volume: 0.15 },
  3: { hertz: [587, 587], step: 0.25, ring: 0.3, volume: 0.1 },
  call: { hertz: [659, 831, 659, 831, 659, 831], step: 0.07, ring: 0.12, volume: 0.09 },
  message: { hertz: [831, 1047], step: 0.12, ring: 0.4, volume: 0.06 },
  approach: { hertz: [392, 523], step: 0.3, ring: 1.1, volume: 0.06 },
} satisfies Record<string, Tone>;

export type Sound = keyof typeof TONES;

/** A browser plays nothing until the user has touched the page. */
export const audible = signal(false);
let audio: AudioContext | undefined;

export function allowSoundOnFirstTouch(): void {
  for (const gesture of ["click", "keydown"]) {
    addEventListener(gesture, () => {
      audio ??= new AudioContext();
      if (!audible.value) void audio.resume().then(() => (audible.value = true));
    });
  }
}

export function playUnlessMuted(sound: Sound): void {
  if (!audio || muted.peek()) return;
  const { hertz, step, ring, volume } = TONES[sound];
  for (const [index, frequency] of hertz.entries()) {
    const start = audio.currentTime + index * step;
    const note = new OscillatorNode(audio, { frequency, type: sound === "approach" ? "sine" : "triangle" });
    const envelope = new GainNode(audio, { gain: 0 });
    envelope.gain.setValueAtTime(0, start).linearRampToValueAtTime(volume, start + 0.015);
    envelope.gain.exponentialRampToValueAtTime(0.001, start + ring);
    note.connect(envelope).connect(audio.destination);
    note.start(start);
    note.stop(start + ring);
  }
}
