//! Phrases that many messages share.

/// As "1 body" or "2 bodies".
pub fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
