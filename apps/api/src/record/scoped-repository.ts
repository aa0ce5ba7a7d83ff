import { Brackets } from 'typeorm';
import type {
  FindManyOptions,
  FindOptionsWhere,
  QueryDeepPartialEntity,
  Repository,
  SelectQueryBuilder,
} from 'typeorm';
import type { Statement } from './statement.js';

export interface ProviderEntity {
  careProvider: string;
}

type Where<E> = FindOptionsWhere<E> | FindOptionsWhere<E>[];
type NewRow<E> = Omit<QueryDeepPartialEntity<E>, 'careProvider'>;

interface Scope {
  readonly careProvider: string;
  condition(statement: Statement): Brackets;
}

/**
 * TypeORM's repository, behind the wall between care providers: every statement gets the access policy's condition,
 * and every new row the care provider. It withholds nothing for a block, since the rules read the whole record.
 */
export class ScopedRepository<E extends ProviderEntity> {
  constructor(
    private readonly repository: Repository<E>,
    private readonly scope: Scope,
  ) {}

  find(options: FindManyOptions<E>): Promise<E[]> {
    return this.select(options).getMany();
  }

  findBy(where: Where<E>): Promise<E[]> {
    return this.find({ where });
  }

  findOne(options: FindManyOptions<E>): Promise<E | null> {
    return this.select({ ...options, take: 1 }).getOne();
  }

  findOneBy(where: Where<E>): Promise<E | null> {
    return this.findOne({ where });
  }

  existsBy(where: Where<E>): Promise<boolean> {
    return this.select({ where }).getExists();
  }

  /** Go on with `andWhere`, since `where` and `orWhere` would take the wall away. ESLint refuses both. */
  createQueryBuilder(alias: string): SelectQueryBuilder<E> {
    return this.repository.createQueryBuilder(alias).where(this.wallFor(alias));
  }

  async insert(rows: NewRow<E> | NewRow<E>[]): Promise<void> {
    await this.repository.insert(this.owned(rows));
  }

  /** Replaces the row that has the same `key`. A field that is undefined stays as it was, so clear one with null. */
  async upsert(rows: NewRow<E> | NewRow<E>[], key: (keyof E & string)[]): Promise<void> {
    await this.repository.upsert(this.owned(rows), key);
  }

  /** Gives how many rows it changed. */
  async update(where: Where<E>, changes: NewRow<E>): Promise<number> {
    const update = this.repository
      .createQueryBuilder()
      .update()
      .set(changes as QueryDeepPartialEntity<E>);
    return (await update.where(this.within(where)).execute()).affected ?? 0;
  }

  /** Gives how many rows it deleted. */
  async delete(where: Where<E>): Promise<number> {
    const deletion = this.repository.createQueryBuilder().delete();
    return (await deletion.where(this.within(where)).execute()).affected ?? 0;
  }

  private select(options: FindManyOptions<E>): SelectQueryBuilder<E> {
    return this.createQueryBuilder('entity').setFindOptions(options);
  }

  private within(where: Where<E>): Brackets {
    return new Brackets((builder) =>
      builder
        .where(this.wallFor(this.repository.metadata.tableName))
        .andWhere(new Brackets((inner) => inner.where(where))),
    );
  }

  private wallFor(alias: string): Brackets {
    return this.scope.condition(({ accessCondition }) => accessCondition(alias));
  }

  private owned(rows: NewRow<E> | NewRow<E>[]): QueryDeepPartialEntity<E>[] {
    const { careProvider } = this.scope;
    return (Array.isArray(rows) ? rows : [rows]).map(
      (row) => ({ ...row, careProvider }) as QueryDeepPartialEntity<E>,
    );
  }
}
