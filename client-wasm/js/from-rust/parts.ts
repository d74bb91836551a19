// Written from Rust by `make types`. Do not edit.

import type { Part } from "./vault.js";

export type PartedKind = "card" | "identity" | "ssh_key";

/** The fields that each of these kinds has of its own, in the order of a form. */
export const PARTS: Record<PartedKind, readonly Part[]> = {
  card: [
    { autocomplete: "cc-name", key: "cardholder", label: "Cardholder", secret: false },
    { autocomplete: "cc-number", key: "number", label: "Number", secret: true },
    { autocomplete: "cc-type", key: "brand", label: "Brand", secret: false },
    { autocomplete: "cc-exp-month", key: "exp_month", label: "Expiry month", secret: false },
    { autocomplete: "cc-exp-year", key: "exp_year", label: "Expiry year", secret: false },
    { autocomplete: "cc-csc", key: "code", label: "Security code", secret: true },
    { autocomplete: "off", key: "pin", label: "PIN", secret: true },
  ],
  identity: [
    { autocomplete: "honorific-prefix", key: "honorific", label: "Honorific", secret: false },
    { autocomplete: "given-name", key: "first_name", label: "First name", secret: false },
    { autocomplete: "additional-name", key: "middle_name", label: "Middle name", secret: false },
    { autocomplete: "family-name", key: "last_name", label: "Last name", secret: false },
    { autocomplete: "bday", key: "birth_date", label: "Date of birth", secret: false },
    { autocomplete: "organization", key: "company", label: "Company", secret: false },
    { autocomplete: "off", key: "username", label: "Username", secret: false },
    { autocomplete: "email", key: "email", label: "Email", secret: false },
    { autocomplete: "tel", key: "phone", label: "Phone", secret: false },
    { autocomplete: "address-line1", key: "address1", label: "Address", secret: false },
    { autocomplete: "address-line2", key: "address2", label: "Address, line 2", secret: false },
    { autocomplete: "address-line3", key: "address3", label: "Address, line 3", secret: false },
    { autocomplete: "postal-code", key: "postal_code", label: "Postal code", secret: false },
    { autocomplete: "address-level2", key: "city", label: "City", secret: false },
    { autocomplete: "address-level1", key: "state", label: "State or region", secret: false },
    { autocomplete: "country-name", key: "country", label: "Country", secret: false },
    { autocomplete: "off", key: "national_id", label: "National ID number", secret: true },
    { autocomplete: "off", key: "passport_number", label: "Passport number", secret: true },
    { autocomplete: "off", key: "license_number", label: "Driving licence number", secret: true },
  ],
  ssh_key: [{ autocomplete: "off", key: "private_key", label: "Private key", secret: true }],
};
