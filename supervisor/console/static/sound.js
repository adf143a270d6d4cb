// The console's sounds. They are made here, so there is no file to load.

const KEY = "a465-sound";
const NOTE_SECONDS = 0.18;
/** Pitches in hertz, one after the other. 0 is a rest. */
const TUNES = {
  fault: [988, 740, 988, 740, 0, 988, 740, 988, 740],
  warning: [660, 0, 660],
  loaded: [880, 1319],
  refused: [196, 196],
};

let audio = null;

export const isSoundOn = () => localStorage.getItem(KEY) !== "off";

export const setSound = (on) => localStorage.setItem(KEY, on ? "on" : "off");

/** A browser keeps a page silent until somebody has pressed or typed in it. */
export const isSoundBlocked = () =>
  audio?.state === "suspended" && !navigator.userActivation?.hasBeenActive;

export function play(tune) {
  if (!isSoundOn()) return;
  audio ??= new AudioContext();
  audio.resume();
  // Notes that were queued while it is blocked would all sound at the first press.
  if (isSoundBlocked()) return;
  TUNES[tune].forEach((frequency, index) => {
    if (!frequency) return;
    const start = audio.currentTime + index * NOTE_SECONDS;
    const note = new OscillatorNode(audio, { frequency, type: "triangle" });
    const volume = new GainNode(audio, { gain: 0.6 });
    volume.gain.setTargetAtTime(0, start + 0.7 * NOTE_SECONDS, 0.015);
    note.connect(volume).connect(audio.destination);
    note.start(start);
    note.stop(start + NOTE_SECONDS);
  });
}
