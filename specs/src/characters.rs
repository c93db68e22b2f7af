//! Characters that do not look like what they are.

/// How a character can mislead a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disguise {
    /// Some editors break the line at it.
    LineBreak,
    /// Unicode's `Bidi_Control`.
    Direction,
    /// A terminal may obey it.
    Control,
    Invisible,
    /// Invisible, but a part of emoji and of the spelling of some scripts.
    Joiner,
}

impl Disguise {
    /// With the controls, these are Unicode's `Default_Ignorable_Code_Point`s, and the marks of
    /// interlinear annotation.
    pub fn of(character: char) -> Option<Self> {
        Some(match u32::from(character) {
            0x09 | 0x0A | 0x0D => return None,
            0x0B | 0x0C | 0x1C..=0x1E | 0x85 | 0x2028 | 0x2029 => Self::LineBreak,
            0x061C | 0x200E | 0x200F | 0x202A..=0x202E | 0x2066..=0x2069 => Self::Direction,
            _ if character.is_control() => Self::Control,
            0x034F | 0x17B4 | 0x17B5 | 0x180B..=0x180F | 0x200C | 0x200D => Self::Joiner,
            0xFE00..=0xFE0F | 0xE0020..=0xE007F | 0xE0100..=0xE01EF => Self::Joiner,
            0xAD | 0x115F | 0x1160 | 0x200B | 0x2060..=0x206F | 0x3164 | 0xFEFF | 0xFFA0 => {
                Self::Invisible
            }
            0xFFF0..=0xFFFB | 0x1BCA0..=0x1BCA3 | 0x1D173..=0x1D17A | 0xE0000..=0xE0FFF => {
                Self::Invisible
            }
            _ => return None,
        })
    }
}

/// Whether it is still the same character once it is printed in a report, copied and pasted.
pub fn survives_copying(character: char) -> bool {
    let is_odd_space = character.is_whitespace() && character != ' ';
    let is_outside_xml = matches!(character, '\u{fffe}' | '\u{ffff}');
    !is_odd_space && !is_outside_xml && Disguise::of(character).is_none()
}

/// As word processors put in the place of `"` and `'`.
pub const CURLY_QUOTES: [char; 5] = ['“', '”', '„', '‘', '’'];
