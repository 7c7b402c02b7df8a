//! Guesses at what a misspelt word was meant to be.

/// The candidate nearest to `word`, if one is near enough to be a slip: the same but for letter
/// case, or within one edit for every three characters. Ties go to the first in alphabetical order.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORD: usize = 64;
    let length = word.chars().count();
    if length > LONGEST_WORD {
        return None;
    }
    let (allowed, folded) = (length / 3, word.to_lowercase());
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_and_ignores_strangers() {
        assert_eq!(closest("totl", ["total", "tool_kit"]), Some("total"));
        assert_eq!(closest("if", ["IF", "IN"]), Some("IF"));
        assert_eq!(closest("x", ["y"]), None);
    }
}
