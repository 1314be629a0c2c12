import { parseNumber, splitRepeats } from '../../answers/parse-time';

/** A number with commas between its thousands, standing by itself: `1,199.91`. */
const GROUPED_NUMBER = /(^|\s)[1-9]\d{0,2}(,\d{3})+(?=$|[.;]|,\s)/g;

/**
 * Splits headers that belong together into a value for each limiter that wrote them. A comma as in
 * `5,100` separates thousands, unless the other headers show that it separates values.
 */
export function splitColumns(texts: readonly string[]): string[][] {
  const columns = texts.map((text) =>
    splitRepeats(text.replace(GROUPED_NUMBER, (number) => number.replaceAll(',', ''))),
  );
  const count = Math.max(...columns.map(({ length }) => length));
  return texts
    .map(splitRepeats)
    .map((values, i) => (values.length === count ? values : columns[i]));
}

/** The number of a figure that may have parameters, such as `100;w=60`, or `NaN`. */
export function amountOf(figure = ''): number {
  return parseNumber(figure.split(';')[0].trim());
}

/** The window of a figure such as `100;w=60` in milliseconds, or `NaN`. */
export function windowOf(figure = ''): number {
  return parseNumber(/;\s*w(?:indow)?=([^;\s]*)/.exec(figure)?.[1]) * 1000;
}

/** The window that a list such as `20;w=1, 100;w=60` gives to a limit, or `NaN`. */
export function windowOfLimit(limit: number, figures: readonly string[]): number {
  return windowOf(figures.find((figure) => amountOf(figure) === limit && windowOf(figure)));
}
