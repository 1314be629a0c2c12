import {
  afterRenderEffect,
  ChangeDetectionStrategy,
  Component,
  type ElementRef,
  input,
  viewChild,
} from '@angular/core';
import type { Trace } from './trace';

@Component({
  selector: 'app-timeline',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <canvas #canvas role="img" aria-label="A timeline with one row for each task"></canvas>
    <ul>
      @for (entry of legend(); track entry[0]) {
        <li>
          <i [class]="entry[0]" [style.background]="'var(--' + entry[0] + ')'"></i>{{ entry[1] }}
        </li>
      }
    </ul>
  `,
  styles: `
    canvas {
      display: block;
      width: 100%;
      height: 16rem;
    }
    ul {
      display: flex;
      flex-wrap: wrap;
      gap: 0 1rem;
      margin: 0.5rem 0 0;
      padding: 0;
      color: var(--muted);
      font-size: 0.8rem;
      list-style: none;
    }
    .line {
      width: 2px;
    }
    i {
      display: inline-block;
      width: 0.7rem;
      height: 0.7rem;
      margin-right: 0.3rem;
    }
  `,
})
export class Timeline {
  readonly trace = input.required<Trace>();
  readonly legend = input.required<string[][]>();
  /** Milliseconds shown at least. */
  readonly span = input(5000);
  /** A trace that is shown beside it, on the same axis. */
  readonly twin = input<Trace>();
  private readonly canvas = viewChild.required<ElementRef<HTMLCanvasElement>>('canvas');

  constructor() {
    afterRenderEffect((onCleanup) => {
      const [canvas, trace, span] = [this.canvas().nativeElement, this.trace(), this.span()];
      const twin = this.twin();
      let frame = 0;
      const draw = (): void => {
        cancelAnimationFrame(frame);
        trace.draw(canvas, Math.max(span, twin?.end ?? 0));
        if (trace.isLive || twin?.isLive) frame = requestAnimationFrame(draw);
      };
      trace.version();
      twin?.version();
      // An observer reports once at first, and then each change of size.
      const observer = new ResizeObserver(draw);
      const scheme = matchMedia('(prefers-color-scheme: dark)');
      observer.observe(canvas);
      scheme.onchange = draw;
      onCleanup(() => {
        cancelAnimationFrame(frame);
        observer.disconnect();
        scheme.onchange = null;
      });
    });
  }
}
