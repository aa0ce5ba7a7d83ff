import { Injectable } from '@nestjs/common';
import type { DomainResource } from 'fhir/r4.js';
import type { ResourceDeclaration } from './declaration.js';

/** The resource types that the modules have declared. */
@Injectable()
export class Registry {
  private readonly byType = new Map<string, ResourceDeclaration>();

  declare<T extends DomainResource>(declaration: ResourceDeclaration<T>): void {
    this.byType.set(declaration.type, declaration as unknown as ResourceDeclaration);
  }

  get declarations(): ResourceDeclaration[] {
    return [...this.byType.values()];
  }

  find(type: unknown): ResourceDeclaration | undefined {
    return this.byType.get(type as string);
  }

  /** For the type of something that is stored. */
  of(type: string): ResourceDeclaration {
    const declaration = this.find(type);
    if (!declaration) throw new TypeError(`${type} is not declared`);
    return declaration;
  }
}
