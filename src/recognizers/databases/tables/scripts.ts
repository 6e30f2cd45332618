// The statements of an SQL script that define tables. Data, a client's own commands and the way down are passed over.
import type { Pausable } from '../../../pacer';
import type { Dialect } from '../relational/tables';
import { COMMENT, QUOTED } from '../sql/tokens';

/** How migration tools mark the part of a file that undoes it, and the part that follows again. */
const DOWN = /^--\s*(?:migrate:down|\+(?:goose|migrate)\s+down|down(?:\s+migration)?\s*$|\/\/\s*@undo|!downs)/i;
const UP = /^--\s*(?:migrate:up|\+(?:goose|migrate)\s+up|up(?:\s+migration)?\s*$|!ups)/i;
const DEFINES = /^(?:create|alter|drop|rename)\s/i;
const INSERT = /^\s*insert\s/i;
const COPIES_DATA = /^copy\s[^]*\sfrom\s+stdin/i;
const END_OF_DATA = /^\\\.\s*$|$(?![^])/gm;
const BLOCK = /^do\s[^]*?\$\w*\$([^]*)\$\w*\$/i;
/** A block may guard these, and they do no harm if they were not run. */
const GUARDED = /\b(?:create\s+(?:type|table|domain)|alter\s+(?:table|type)\s[^;]*?\badd)\b[^;]*/gi;
const PIECES_AT_ONCE = 5000;

const COMMAND = String.raw`^[ \t]*(?:\\.*|\.[a-z]+\b.*|GO[ \t]*$|DELIMITER[ \t]+(?<delimiter>\S+).*)`;

export function* statementsIn(script: string, dialect: Dialect): Pausable<string[]> {
  const text = script.replace(/\r\n?/g, '\n');
  const pieces = new RegExp(
    String.raw`(?<command>${COMMAND})|(?<comment>${COMMENT[dialect]})|${QUOTED[dialect]}|[\w, ()]+(?<!\b[Ee])|[^]`,
    'gmi',
  );
  const statements: string[] = [];
  let statement = '';
  let delimiter = ';';
  let isDown = false;
  /** The rest of an INSERT need not be kept. */
  let isData = false;
  const end = (): void => {
    if (!isDown) statements.push(...definitionsIn(statement.trim()));
    statement = '';
    isData = false;
  };
  for (let count = 1, piece = pieces.exec(text); piece; piece = pieces.exec(text), count++) {
    const { command, comment, delimiter: next } = piece.groups!;
    if (comment !== undefined && (DOWN.test(comment) || UP.test(comment))) {
      end();
      isDown = DOWN.test(comment);
    } else if (command !== undefined && statement.trim() === '') {
      delimiter = next ?? delimiter;
    } else if (comment === undefined && text.startsWith(delimiter, piece.index)) {
      pieces.lastIndex = piece.index + delimiter.length;
      if (COPIES_DATA.test(statement.trim())) pieces.lastIndex = endOfData(text, pieces.lastIndex);
      end();
    } else if (!isData) {
      isData = INSERT.test(piece[0]) && statement.trim() === '';
      statement += comment === undefined ? piece[0] : ' ';
    }
    if (count % PIECES_AT_ONCE === 0) yield;
  }
  end();
  return statements;
}

function endOfData(text: string, start: number): number {
  END_OF_DATA.lastIndex = start;
  END_OF_DATA.test(text);
  return END_OF_DATA.lastIndex;
}

function definitionsIn(statement: string): string[] {
  if (DEFINES.test(statement)) return [statement];
  return BLOCK.exec(statement)?.[1]?.match(GUARDED) ?? [];
}
