/** Finds the name that matches a typed word, ignoring case and accents. */
export function named(names: Iterable<string>, word = ""): string | undefined {
  return [...names].find((name) => plain(name) === plain(word));
}

/** A place's name as one word of an instruction, such as `Beograd-centar`. */
export function asWord(name: string): string {
  return name.trim().replace(/\s+/g, "-");
}

export function plain(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
