import { Injectable } from '@nestjs/common';

export interface PatientRecord {
  careProvider: string;
  id: string;
}

type Find = (identityNumber: string) => Promise<PatientRecord[]>;

/** Finds a person's records by identity number. The module that keeps patients supplies the search. */
@Injectable()
export class PatientFinder {
  private readonly searches: Find[] = [];

  register(find: Find): void {
    this.searches.push(find);
  }

  async find(identityNumber: string): Promise<PatientRecord[]> {
    return (await Promise.all(this.searches.map((search) => search(identityNumber)))).flat();
  }
}
