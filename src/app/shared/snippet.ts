import { ChangeDetectionStrategy, Component, input } from '@angular/core';

@Component({
  selector: 'app-snippet',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `<h2>{{ heading() }}</h2>
    <pre><code>{{ code() }}</code></pre>`,
})
export class Snippet {
  readonly code = input.required<string>();
  readonly heading = input('The code');
}
