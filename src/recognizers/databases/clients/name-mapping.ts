// Plugins that let the code say `firstName` for the column `first_name`.

export interface NameMapping {
  /** Tells mappings apart. */
  id: string;
  toColumn(name: string): string;
  toProperty(name: string): string;
  /** It renames the keys inside JSON values too. */
  isDeep: boolean;
}

export interface SnakeCaseOptions {
  isDeep: boolean;
  upperCase?: boolean;
  underscoreBeforeDigits?: boolean;
  underscoreBetweenUppercaseLetters?: boolean;
}

export function snakeCaseMapping(options: SnakeCaseOptions): NameMapping {
  const { isDeep, upperCase, underscoreBeforeDigits, underscoreBetweenUppercaseLetters } = options;
  const wordStart = underscoreBetweenUppercaseLetters ? /(?<=.)(?=\p{Lu})/gu : /(?<=[^\p{Lu}])(?=\p{Lu})/gu;
  const toColumn = (name: string): string => {
    const words = name.replace(wordStart, '_');
    const column = underscoreBeforeDigits ? words.replace(/(?<=[^\d_])(?=\d)/g, '_') : words;
    return upperCase ? column.toUpperCase() : column.toLowerCase();
  };
  const toProperty = (name: string): string => {
    const column = upperCase && name === name.toUpperCase() ? name.toLowerCase() : name;
    return column.replace(/(?<=.)_+(.?)/gu, (_, letter: string) => letter.toUpperCase());
  };
  return { id: JSON.stringify(options), toColumn, toProperty, isDeep };
}
