//! The vault's rule for searching, as tables, so that a page can apply it without loading WASM.

use std::collections::BTreeMap;

use rimfrost_vault::search::fold;
use unicode_normalization::UnicodeNormalization;

pub fn table() -> String {
    let mut spellings = BTreeMap::<String, String>::new();
    let mut accents = Vec::<[u32; 2]>::new();
    for letter in ('\0'..=char::MAX).filter(|&letter| is_small_and_normal(letter)) {
        let (folded, code) = (fold(letter.encode_utf8(&mut [0; 4])), u32::from(letter));
        match accents.last_mut() {
            Some([_, last]) if folded.is_empty() && *last + 1 == code => *last = code,
            _ if folded.is_empty() => accents.push([code, code]),
            _ if folded.chars().eq([letter]) => {}
            _ => spellings.entry(folded).or_default().push(letter),
        }
    }
    let accents: String =
        accents.iter().map(|[from, to]| format!("[{from:#x}, {to:#x}],")).collect();
    format!(
        "\n/** Each spelling, and the small letters in NFKC that fold to it. */\n\
         export const SPELLINGS: Record<string, string> = {spellings:#?};\n\
         \n/** The code points that fold to nothing. */\n\
         export const ACCENTS: [first: number, last: number][] = [{accents}];\n"
    )
}

fn is_small_and_normal(letter: char) -> bool {
    letter.to_lowercase().eq([letter]) && std::iter::once(letter).nfkc().eq([letter])
}
