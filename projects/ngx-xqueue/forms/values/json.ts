import { HttpParams } from '@angular/common/http';
import { invalid } from '../../util/options/check';

/** `JSON.stringify`, but it throws where JSON would turn a File, a Map or a function into nothing. */
export function toJson(data: unknown, name: string, allowed = 'JSON data'): string {
  return JSON.stringify(data, (key, value: unknown) => {
    if (isData(value)) return value;
    throw key
      ? invalid(`"${key}" in the ${name}`, 'JSON data (files go in FormData)', value)
      : invalid(name, allowed, value);
  });
}

function isData(value: unknown): boolean {
  if (Object(value) !== value) return typeof value !== 'symbol' && typeof value !== 'bigint';
  if (Array.isArray(value)) return true;
  return {}.toString.call(value) === '[object Object]' && !(value instanceof HttpParams);
}
