// The part of `answers/private` that the front of `autoThrottle` may import. Not public.
export { type AnswerKind as ɵAnswerKind, answerKind as ɵanswerKind } from './answer-kind';
