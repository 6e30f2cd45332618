// What the record of unread code adds to the answers that were read.
import { isSuccess, type Outcome } from '../http/outcome';
import type { Run } from '../language/run';

/** A guess adds its body to a status that is listed anyway. Under any other status it is only a `default`. */
export function withGuesses(certain: Outcome[], guesses: Outcome[]): Outcome[] {
  const listed = new Set(certain.map(({ status }) => status));
  return [...certain, ...guesses.map((guess) => (listed.has(guess.status) ? guess : { ...guess, status: undefined }))];
}

/** Code that was handed the reply, in a step that then answers by itself, only prepared or watched that answer. */
export function onlyPrepares(outcome: Outcome, index: number, all: Outcome[]): boolean {
  const answersLater = (later: Outcome): boolean =>
    later.step === outcome.step && later.status !== undefined && later.status < 400;
  return outcome.isHandOver === true && all.slice(index + 1).some(answersLater);
}

/** Whether the route may answer with a status that is not listed. */
export function mayAnswerOtherwise(run: Run, outcomes: Outcome[]): boolean {
  return hidesAnswer(run, outcomes) || outcomes.some(({ status }) => status === undefined);
}

/** Whether the route may give an answer of which nothing is known. */
export function hidesAnswer({ unread }: Run, outcomes: Outcome[]): boolean {
  if (unread.could('answer')) return true;
  if (outcomes.some(({ status, body, isGuess }) => status === undefined && !body && !isGuess)) return true;
  // A route that calls unread code, and is not seen to succeed, does not really refuse every request.
  return unread.could('call back') && !outcomes.some(isSuccess);
}

/** Whether `default` stands only for errors of unread code, which an error step answers. */
export function isOnlyOtherErrors(run: Run, outcomes: Outcome[]): boolean {
  return !hidesAnswer(run, outcomes) && outcomes.every(({ status, isGuess }) => status !== undefined || isGuess);
}
