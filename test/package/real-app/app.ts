import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { firstValueFrom } from 'rxjs';
import { environment } from './environment';

@Component({
  selector: 'app-root',
  template: `
    <button (click)="loadArticles()">Articles</button>
    <button (click)="loadImages()">Images</button>
    <output id="articles">{{ articles() }}</output>
    <output id="images">{{ images() }}</output>
  `,
})
export class App {
  private readonly http = inject(HttpClient);
  readonly articles = signal('');
  readonly images = signal('');

  async loadArticles() {
    this.articles.set('');
    this.articles.set(await this.loadThirty('/articles'));
  }

  async loadImages() {
    this.images.set(await this.loadThirty(environment.imagesUrl));
  }

  private async loadThirty(url: string) {
    const results = await Promise.allSettled(
      Array.from({ length: 30 }, (_, id) => firstValueFrom(this.http.get(`${url}/${id}`))),
    );
    return `${results.filter(({ status }) => status === 'fulfilled').length} of 30`;
  }
}
