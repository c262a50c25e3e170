//! Text to search terms.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

/// Chinese and Japanese are written without spaces, so their terms are pairs of characters.
pub(crate) fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3005}' | '\u{3040}'..='\u{30fa}' | '\u{30fc}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{323af}')
}

/// Lower case without accents or apostrophes, with `_`, `;` and `:` as spaces.
fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    let mut add = |c: char| match c {
        '_' | ';' | ':' => folded.push(' '),
        '\'' | '’' | '\u{300}'..='\u{36f}' => {}
        'ß' => folded.push_str("ss"),
        'æ' => folded.push_str("ae"),
        'œ' => folded.push_str("oe"),
        'ø' => folded.push('o'),
        'ł' => folded.push('l'),
        'đ' => folded.push('d'),
        'ı' => folded.push('i'),
        'ς' => folded.push('σ'),
        _ => folded.push(c),
    };
    if text.is_ascii() {
        text.chars().for_each(|c| add(c.to_ascii_lowercase()));
        return folded;
    }
    text.nfkd().flat_map(char::to_lowercase).for_each(add);
    folded.nfc().collect()
}

/// Gives each term of `text` to `take`, in order and with repeats.
pub(crate) fn each_term(text: &str, mut take: impl FnMut(&str)) {
    let folded = fold(text);
    let mut rest = folded.as_str();
    while !rest.is_empty() {
        let (spaced, tail) = rest.split_at(rest.find(is_unspaced).unwrap_or(rest.len()));
        spaced.unicode_words().for_each(&mut take);
        let (run, tail) = tail.split_at(tail.find(|c| !is_unspaced(c)).unwrap_or(tail.len()));
        let bounds: Vec<usize> =
            run.char_indices().map(|c| c.0).chain((!run.is_empty()).then_some(run.len())).collect();
        match bounds.len() {
            2 => take(run),
            _ => bounds.windows(3).for_each(|pair| take(&run[pair[0]..pair[2]])),
        }
        rest = tail;
    }
}

/// The terms of `text`, in order and with repeats.
pub(crate) fn terms(text: &str) -> Vec<String> {
    let mut terms = Vec::new();
    each_term(text, |term| terms.push(term.to_owned()));
    terms
}

#[cfg(test)]
mod tests {
    use super::terms;

    #[test]
    fn case_accents_and_separators_are_folded() {
        assert_eq!(terms("Joe’s CAFÉ fast_food;Straße"), ["joes", "cafe", "fast", "food", "strasse"]);
        assert_eq!(terms("Кафе Ёлка"), ["кафе", "елка"]);
    }

    #[test]
    fn chinese_and_japanese_give_pairs() {
        assert_eq!(terms("星巴克 cafe 茶"), ["星巴", "巴克", "cafe", "茶"]);
        assert_eq!(terms("ﾊﾞｰガー"), ["バー", "ーガ", "ガー"]);
    }
}
