const [mostTexts, longestText] = [1000, 200];

/** For a pure function of short texts that recur, as paths and profile URLs do. Its memory is bounded. */
export function memoized<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let result = known.get(text);
    if (result !== undefined) return result;
    if (known.size === mostTexts) known.clear();
    result = compute(text);
    if (text.length <= longestText) known.set(text, result);
    return result;
  };
}
