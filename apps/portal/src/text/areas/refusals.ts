import type { ErrorCode } from '../../api/client.js';

const en = {
  reloadPage: 'Reload the page',
  fillIn: 'Fill this in.',
  chooseOne: 'Choose one.',
  tickFirst: 'Tick the box first.',
  checkField: 'Check what is entered here.',
  valueRefused: 'The server did not accept what was entered.',
  /** The server’s own words are English, so only this language passes them on. */
  refusedForUnknownReason: (serversWords: string) => `The server said no. ${serversWords}`.trim(),
  refusalsByStatus: {
    400: 'The server did not accept what was entered.',
    403: 'You do not have the rights to this.',
    404: 'It was not found. It may have been removed, or belong to another care provider.',
    409: 'This conflicts with what is stored now. Someone else may have changed it.',
    412: 'Someone else has changed this since you opened it. Open it again.',
    413: 'That is too large to send.',
    429: 'Too many requests. Wait a moment, and try again.',
  } as Partial<Record<number, string>>,
  refusalsByCode: {
    'idempotency-key-reused':
      'An earlier try was saved, with what the form held then. Close the form, and check what is stored.',
    'scored-otherwise':
      'Another SpO₂ scale or age band held when the set was taken. The points are now shown as they will be stored. Check them, and save again.',
    'value-missing': 'Enter a value, or say why there is none.',
    'value-out-of-range': 'The value is outside what can be scored.',
    'birth-date-needed': 'This chart scores by age, and the patient’s date of birth must be recorded first.',
    'not-for-age': 'That is not for a patient of this age.',
    'measured-in-future': 'The time of the set is in the future. Check the device’s clock.',
    'measured-before-birth': 'The time of the set is before the patient was born.',
    'reading-not-current': 'The monitor’s reading is no longer current.',
    'set-struck-out': 'The set has already been struck out or corrected.',
    'set-superseded': 'The values are now part of a later set. Change that one.',
    'nothing-changed': 'No value has been changed.',
    'no-scale-2': 'This chart has no scale 2.',
    'pause-out-of-range': 'A pause must end in the future, and within a year.',
    'order-needed':
      'Name the physician who ordered this. Scale 2, a pause and a longer interval need an order.',
    'not-admitted': 'The patient is not admitted.',
    'already-admitted': 'The patient is already admitted.',
    'escalation-closed': 'The alarm is already closed.',
    'escalation-raised': 'The alarm has been raised since you saw it. Read it again.',
    'unknown-care-unit': 'That care unit is not in the directory.',
    'block-not-in-force': 'The block has already been lifted.',
    'same-patient': 'The two records are the same one.',
    'already-merged': 'One of the records has already been merged into another.',
    'both-admitted': 'Both are admitted. One of the stays must be ended first.',
    'dead-and-in-care':
      'One is recorded as dead, and the other is in care. One of them must be corrected first.',
    'not-merged': 'The records are no longer merged.',
    'period-backwards': 'From must not be later than To.',
    'period-too-long': 'The period holds too many records. Choose a shorter one.',
    'nobody-to-draw': 'No other member of staff left a record in the period, so there is nobody to draw.',
    'own-review': 'These are your own records, so another auditor must mark them.',
    'review-unmarked': 'Mark every member of staff first.',
    'review-signed-off': 'The review is signed off, and cannot be changed.',
    'review-altered': 'The review was changed in the database. Verify the log, and draw another.',
    'checkpoint-of-other-provider': 'The checkpoint is of another care provider.',
    'checkpoint-not-genuine': 'The checkpoint’s signature does not match it.',
    'checkpoint-archived':
      'The checkpoint is from a month that has been archived. Ask whoever runs Vaka to check it against the archive.',
  } satisfies Record<ErrorCode, string>,
};

const sv: typeof en = {
  reloadPage: 'Ladda om sidan',
  fillIn: 'Fyll i fältet.',
  chooseOne: 'Välj ett alternativ.',
  tickFirst: 'Kryssa i rutan först.',
  checkField: 'Kontrollera det som står här.',
  valueRefused: 'Servern godtog inte det som angavs.',
  refusedForUnknownReason: () =>
    'Servern sade nej, av en orsak som sidan inte kan förklara. Berätta det för den som driftar Vaka.',
  refusalsByStatus: {
    400: 'Servern godtog inte det som angavs.',
    403: 'Du saknar behörighet till det här.',
    404: 'Det gick inte att hitta. Det kan vara borttaget eller höra till en annan vårdgivare.',
    409: 'Det här strider mot det som är sparat nu. Någon annan kan ha ändrat det.',
    412: 'Någon annan har ändrat det här sedan du öppnade det. Öppna det igen.',
    413: 'Det är för stort för att skickas.',
    429: 'För många anrop. Vänta en stund och försök igen.',
  },
  refusalsByCode: {
    'idempotency-key-reused':
      'Ett tidigare försök sparades, med det som stod i formuläret då. Stäng formuläret och kontrollera vad som är sparat.',
    'scored-otherwise':
      'En annan SpO₂-skala eller åldersgrupp gällde när kontrollen togs. Poängen visas nu så som de sparas. Kontrollera dem och spara igen.',
    'value-missing': 'Ange ett värde, eller varför det saknas.',
    'value-out-of-range': 'Värdet ligger utanför det som kan poängsättas.',
    'birth-date-needed': 'Skalan räknar efter ålder, så patientens födelsedatum måste registreras först.',
    'not-for-age': 'Det gäller inte för en patient i den här åldern.',
    'measured-in-future': 'Kontrollens tid ligger i framtiden. Kontrollera enhetens klocka.',
    'measured-before-birth': 'Kontrollens tid ligger före patientens födelse.',
    'reading-not-current': 'Monitorns värde är inte längre aktuellt.',
    'set-struck-out': 'Kontrollen är redan makulerad eller rättad.',
    'set-superseded': 'Värdena ingår nu i en senare kontroll. Ändra den i stället.',
    'nothing-changed': 'Inget värde är ändrat.',
    'no-scale-2': 'Den här skalan har ingen skala 2.',
    'pause-out-of-range': 'En paus måste sluta i framtiden, och inom ett år.',
    'order-needed':
      'Ange vilken läkare som har ordinerat. Skala 2, paus och glesare kontroller kräver en ordination.',
    'not-admitted': 'Patienten är inte inskriven.',
    'already-admitted': 'Patienten är redan inskriven.',
    'escalation-closed': 'Larmet är redan avslutat.',
    'escalation-raised': 'Larmet har höjts sedan du såg det. Läs det igen.',
    'unknown-care-unit': 'Vårdenheten finns inte i katalogen.',
    'block-not-in-force': 'Spärren är redan hävd.',
    'same-patient': 'De två journalerna är en och samma.',
    'already-merged': 'En av journalerna är redan sammanslagen med en annan.',
    'both-admitted': 'Båda är inskrivna. Ett av vårdtillfällena måste avslutas först.',
    'dead-and-in-care':
      'Den ena är registrerad som avliden och den andra vårdas. En av dem måste rättas först.',
    'not-merged': 'Journalerna är inte längre sammanslagna.',
    'period-backwards': 'Från får inte vara senare än Till.',
    'period-too-long': 'Perioden innehåller för många poster. Välj en kortare.',
    'nobody-to-draw':
      'Ingen annan medarbetare har någon loggpost under perioden, så det finns ingen att dra.',
    'own-review': 'Det här är dina egna loggposter, så en annan granskare måste bedöma dem.',
    'review-unmarked': 'Bedöm alla medarbetare först.',
    'review-signed-off': 'Granskningen är signerad och kan inte ändras.',
    'review-altered': 'Granskningen har ändrats i databasen. Verifiera loggen och dra ett nytt urval.',
    'checkpoint-of-other-provider': 'Kontrollpunkten hör till en annan vårdgivare.',
    'checkpoint-not-genuine': 'Kontrollpunktens signatur stämmer inte.',
    'checkpoint-archived':
      'Kontrollpunkten är från en månad som har arkiverats. Be den som driftar Vaka att kontrollera den mot arkivet.',
  },
};

export const refusals = { en, sv };
