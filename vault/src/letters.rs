//! Which differences between two spellings make no different word.
//!
//! An accent is a mark that people leave out when they type: those on Latin and Greek letters, the
//! stress marks of Cyrillic, and the vowel points of Hebrew, Arabic and Syriac. Every other mark is
//! part of the spelling, so パス is not バス, काम is not कम, and мой is not мои.

use unicode_normalization::UnicodeNormalization;

/// Small letters that Unicode does not take apart into a letter and an accent, and how they are
/// typed on a keyboard that lacks them.
const TYPED_AS: [(&str, &str); 32] = [
    ("ɑⱥ", "a"),
    ("æ", "ae"),
    ("ƀƃɓꞗ", "b"),
    ("ƈȼꞓꞔ", "c"),
    ("ðđƌȡɖɗ", "d"),
    ("ǝəɇɛ", "e"),
    ("ƒꞙ", "f"),
    ("ǥɠɡɣꞡ", "g"),
    ("ħɦⱨ", "h"),
    ("ıɨɩɪ", "i"),
    ("ȷɉʝ", "j"),
    ("ĸƙⱪꝁꞣ", "k"),
    ("łƚȴɫɬⱡ", "l"),
    ("ɱ", "m"),
    ("ŋƞȵɲꞑꞥ", "n"),
    ("øɔɵ", "o"),
    ("œ", "oe"),
    ("ƥᵽ", "p"),
    ("ɋ", "q"),
    ("ɍɽꞧ", "r"),
    ("ȿʂꞩ", "s"),
    ("ß", "ss"),
    ("ŧƫƭȶʈⱦ", "t"),
    ("þ", "th"),
    ("ʉʊ", "u"),
    ("ʋ", "v"),
    ("ⱳ", "w"),
    ("ƴɏỿ", "y"),
    ("ƶȥɀʒⱬ", "z"),
    ("ς", "σ"),
    // Russian mostly writes ё without its dots, and the grave only tells homographs apart.
    ("ёѐ", "е"),
    ("ѝ", "и"),
];

/// Text as it is searched and sorted: in lower case, with no accents, and with letters such as ø
/// and ß as o and ss.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    for letter in small_letters(text).filter_map(without_accent) {
        let listed = |(letters, _): &&(&str, &str)| letters.contains(letter);
        match if letter.is_ascii() { None } else { TYPED_AS.iter().find(listed) } {
            Some((_, typed)) => folded.push_str(typed),
            None => folded.push(letter),
        }
    }
    folded
}

/// A field's name without case, accents, spaces or punctuation.
pub fn bare(name: &str) -> String {
    let mut bare = fold(name);
    bare.retain(char::is_alphanumeric);
    bare
}

/// Text in lower case, with its accents.
pub fn caseless(text: &str) -> String {
    small_letters(text).map(|letter| if letter == 'ς' { 'σ' } else { letter }).collect()
}

/// Composed, so that a mark which makes another letter, as in й, is never seen alone.
fn small_letters(text: &str) -> impl Iterator<Item = char> {
    text.nfkc().flat_map(char::to_lowercase)
}

/// `None` for an accent that stands alone.
fn without_accent(letter: char) -> Option<char> {
    match u32::from(letter) {
        // Latin and Greek letters.
        0xC0..=0x24F | 0x370..=0x3FF | 0x1E00..=0x1FFF => std::iter::once(letter).nfd().next(),
        // The marks that belong to no one script.
        0x300..=0x36F | 0x1AB0..=0x1AFF | 0x1DC0..=0x1DFF | 0x20D0..=0x20FF | 0xFE20..=0xFE2F => {
            None
        }
        // Hebrew points.
        0x591..=0x5BD | 0x5BF | 0x5C1 | 0x5C2 | 0x5C4 | 0x5C5 | 0x5C7 => None,
        // Arabic and Syriac vowels, and the stroke that stretches a word. A hamza is a consonant.
        0x610..=0x61A | 0x640 | 0x64B..=0x652 | 0x670 | 0x6D6..=0x6DC | 0x730..=0x74A => None,
        // Variation selectors, which choose a glyph.
        0x180B..=0x180D | 0xFE00..=0xFE0F | 0xE0100..=0xE01EF => None,
        _ => Some(letter),
    }
}
