import type { ReactNode } from 'react';
import { config } from '../config.js';
import { links } from '../route.js';
import { useStore } from '../store.js';
import { useText } from '../text/language.js';
import { Field, Form, textIn } from '../ui/form.js';
import { signIn, signInProblem } from './session.js';

export function SignIn(): ReactNode {
  const text = useText();
  const problem = useStore(signInProblem);
  const button = (label: string, role?: string): ReactNode => (
    <button className="primary" onClick={() => void signIn(role)}>
      {label}
    </button>
  );
  return (
    <div className="stack">
      {config.signIn === 'oidc' && <div className="actions">{button(text.signIn)}</div>}
      {config.signIn === 'demo' && (
        <>
          <p>{text.demoIntro}</p>
          <div className="actions">
            {button(text.nurse, 'clinician')}
            {button(text.physician, 'responder')}
            {button(text.auditor, 'auditor')}
          </div>
          <p>
            <a href={links.pager}>{text.toPager}</a>
          </p>
        </>
      )}
      {config.signIn === 'token' && (
        <Form submit={text.signIn} onSubmit={(form) => signIn(textIn(form, 'token'))}>
          <p>{text.noProvider}</p>
          <Field label={text.token} name="token" type="password" required />
        </Form>
      )}
      {problem && (
        <p className="problem" role="alert">
          {text.signInFailed} {problem}
        </p>
      )}
    </div>
  );
}
