// What `nest generate resource` makes, with the `ValidationPipe` and an array for a database.
import 'reflect-metadata';
import {
  Body,
  Controller,
  Delete,
  Get,
  Module,
  NotFoundException,
  Param,
  Patch,
  Post,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { PartialType } from '@nestjs/mapped-types';
import { IsInt, IsNotEmpty, IsOptional, IsString, MaxLength } from 'class-validator';

export const name = 'NestJS';

// Node has no decorator syntax, so the decorators are called.
class CreateNoteDto {}
Reflect.decorate([IsString(), IsNotEmpty(), MaxLength(40)], CreateNoteDto.prototype, 'title');
Reflect.decorate([IsString(), IsOptional()], CreateNoteDto.prototype, 'text');
Reflect.decorate([IsInt(), IsOptional()], CreateNoteDto.prototype, 'parent');

class UpdateNoteDto extends PartialType(CreateNoteDto) {}

const ID = [Param('id'), String];

/** Each handler's route, then the decorator and the type of each of its parameters. */
const ROUTES = {
  create: [Post(), [Body(), CreateNoteDto]],
  findAll: [Get()],
  findOne: [Get(':id'), ID],
  update: [Patch(':id'), ID, [Body(), UpdateNoteDto]],
  remove: [Delete(':id'), ID],
};

function controllerOf(notes) {
  let lastId = 0;

  class NotesController {
    create({ title, text = '', parent }) {
      notes.push({ id: ++lastId, title, text, ...(parent && { parent }) });
      return notes.at(-1);
    }

    findAll() {
      return notes;
    }

    findOne(id) {
      const note = notes.find((note) => note.id === +id);
      if (!note) throw new NotFoundException();
      return note;
    }

    update(id, changes) {
      const note = this.findOne(id);
      const { title = note.title, text = note.text } = changes ?? {};
      return Object.assign(note, { title, text });
    }

    remove(id) {
      return notes.splice(notes.indexOf(this.findOne(id)), 1)[0];
    }
  }

  const { prototype } = NotesController;
  for (const [key, [route, ...parameters]] of Object.entries(ROUTES)) {
    parameters.forEach(([decorate], index) => decorate(prototype, key, index));
    const types = Reflect.metadata(
      'design:paramtypes',
      parameters.map(([, type]) => type),
    );
    Reflect.decorate(
      [route, types],
      prototype,
      key,
      Object.getOwnPropertyDescriptor(prototype, key),
    );
  }
  Controller('notes')(NotesController);
  return NotesController;
}

export async function start() {
  const notes = [];
  class AppModule {}
  Module({ controllers: [controllerOf(notes)] })(AppModule);
  const app = await NestFactory.create(AppModule, { logger: false, forceCloseConnections: true });
  app.useGlobalPipes(new ValidationPipe());
  await app.listen(0, '127.0.0.1');
  return {
    url: await app.getUrl(),
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    rows: async () => structuredClone(notes),
    stop: () => app.close(),
  };
}
