import { createContext, useContext, useEffect, useId, useImperativeHandle, useRef, useState } from 'react';
import type { ComponentProps, ReactNode, Ref } from 'react';
import { useText } from '../text/language.js';
import { explain } from './problem.js';
import type { Explanation } from './problem.js';
import { useFormMemory } from './form-memory.js';
import { ignoreSecondTap, useOnce } from './use-once.js';

export function textIn(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value.trim() : '';
}

interface FormProps {
  submit: string;
  /** `idempotencyKey` is the same for every try, until one succeeds. */
  onSubmit: (form: FormData, idempotencyKey: string) => Promise<unknown>;
  /** Names what the form is about, such as `outcome ${id}`. Its text then outlasts idle time and a new sign-in. */
  keepAs?: string;
  isPrimary?: boolean;
  className?: string;
  ref?: Ref<HTMLFormElement>;
  onKeyDown?: ComponentProps<'form'>['onKeyDown'];
  children?: ReactNode;
}

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** A quick server may answer between the two taps of a double tap. */
const doubleTapMs = 500;

/** By the id of the field. */
const FieldProblems = createContext<Partial<Record<string, string>>>({});

const controlsIn = (form: HTMLFormElement | null): Control[] => [
  ...(form?.querySelectorAll<Control>(':is(input, select, textarea):enabled') ?? []),
];

const isBlank = ({ required, validity, value }: Control): boolean =>
  validity.valueMissing || (required && value.trim() === '');

/**
 * Submits once, however often it is tapped. When that fails it keeps what was typed, and says why at the field that is
 * named as the request's is.
 */
export function Form({
  submit,
  onSubmit,
  keepAs,
  isPrimary = true,
  className = 'stack',
  ref,
  onKeyDown,
  children,
}: FormProps): ReactNode {
  const text = useText();
  const form = useRef<HTMLFormElement>(null);
  useImperativeHandle(ref, () => form.current as HTMLFormElement);
  const memory = useFormMemory(form, keepAs);
  const savedAt = useRef(-Infinity);
  const [found, setFound] = useState<(Explanation & { control?: Control })[]>([]);
  useEffect(() => found.find(({ control }) => control)?.control?.focus(), [found]);
  // These are kept apart, so that mending one field does not move the focus to the next while it is typed in.
  const [mended, setMended] = useState<typeof found>([]);
  const problems = found.filter((each) => !mended.includes(each));

  const { mutate, isPending } = useOnce(async (values: FormData) => {
    try {
      await onSubmit(values, memory.key());
      memory.forget();
      savedAt.current = performance.now();
    } catch (error) {
      const controls = controlsIn(form.current);
      setFound(
        explain(error, text).map((each) => ({
          ...each,
          control: controls.find(({ name }) => name === each.field),
        })),
      );
    }
  });

  function check(submitted: HTMLFormElement, submittedAt: number): void {
    if (submittedAt - savedAt.current < doubleTapMs) return;
    // The browser would say this in its own language, which need not be the page's.
    const control = controlsIn(submitted).find((each) => isBlank(each) || !each.validity.valid);
    if (control) return setFound([{ control, message: whatIsWrongWith(control) }]);
    setFound([]);
    mutate(new FormData(submitted));
  }

  function whatIsWrongWith(control: Control): string {
    if (!isBlank(control)) return control.title || text.checkField;
    if (control.type === 'checkbox') return text.tickFirst;
    return control.type === 'radio' || control instanceof HTMLSelectElement ? text.chooseOne : text.fillIn;
  }

  const atFields = problems.filter(({ control }) => control?.closest('.field') && control.id);
  const atButton = problems.filter((each) => !atFields.includes(each));
  return (
    <form
      ref={form}
      className={className}
      noValidate
      onKeyDown={onKeyDown}
      onChange={({ target }) => {
        memory.noteInput(target);
        savedAt.current = -Infinity;
        // Choosing any of a group of radio buttons mends the group.
        const isMended = ({ control }: (typeof problems)[number]): boolean =>
          control === (target as EventTarget) || (!!control?.name && control.name === target.name);
        if (problems.some(isMended)) setMended([...mended, ...problems.filter(isMended)]);
      }}
      onSubmit={(event) => {
        event.preventDefault();
        // React also passes on the submitting of a form in a dialog that was opened from this one.
        if (event.target === event.currentTarget) check(event.currentTarget, event.timeStamp);
      }}
    >
      <FieldProblems
        value={Object.fromEntries(atFields.map(({ control, message }) => [control?.id ?? '', message]))}
      >
        {children}
      </FieldProblems>
      <div className="actions">
        <button className={isPrimary ? 'primary' : undefined} aria-busy={isPending} onClick={ignoreSecondTap}>
          {submit}
        </button>
        {atButton.length > 0 && (
          <p className="problem" role="alert">
            {atButton.map(({ message }) => message).join(' ')}
          </p>
        )}
      </div>
    </form>
  );
}

type Labelling = Pick<ComponentProps<'input'>, 'id' | 'aria-describedby' | 'aria-invalid'>;

function Labelled({
  label,
  control,
}: {
  label: string;
  control: (labelling: Labelling) => ReactNode;
}): ReactNode {
  const id = useId();
  const problem = useContext(FieldProblems)[id];
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {control({ id, ...(problem && { 'aria-invalid': true, 'aria-describedby': `${id}-problem` }) })}
      {problem && (
        <p id={`${id}-problem`} className="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}

/** `title` says what a `pattern` asks for. */
export function Field({ label, ...input }: { label: string } & ComponentProps<'input'>): ReactNode {
  return (
    <Labelled label={label} control={(labelling) => <input autoComplete="off" {...input} {...labelling} />} />
  );
}

export function TextArea({ label, ...area }: { label: string } & ComponentProps<'textarea'>): ReactNode {
  return <Labelled label={label} control={(labelling) => <textarea {...area} {...labelling} />} />;
}

export function Select({
  label,
  options,
  ...select
}: { label: string; options: [value: string, label: string][] } & ComponentProps<'select'>): ReactNode {
  return (
    <Labelled
      label={label}
      control={(labelling) => (
        <select {...select} {...labelling}>
          {options.map(([value, name]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </select>
      )}
    />
  );
}
