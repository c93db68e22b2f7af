//! From the bytes of a file, as editors save them, to text.

/// How a file was saved, so that it can be rewritten alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    unit: Unit,
    is_big_endian: bool,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Unit {
    #[default]
    Utf8,
    Utf16,
    Utf32,
}

const MARK: char = '\u{feff}';

impl Encoding {
    /// Without a byte-order mark, the zero bytes of a first ASCII character tell.
    fn of(bytes: &[u8]) -> Self {
        let (unit, is_big_endian) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (Unit::Utf32, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => (Unit::Utf32, true),
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => (Unit::Utf16, false),
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => (Unit::Utf16, true),
            _ => (Unit::Utf8, false),
        };
        Self { unit, is_big_endian, has_mark: false }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = &if self.has_mark { format!("{MARK}{text}") } else { text.to_owned() };
        match self.unit {
            Unit::Utf8 => text.as_bytes().to_vec(),
            Unit::Utf16 => {
                text.encode_utf16().flat_map(|unit| self.ordered(unit.to_le_bytes())).collect()
            }
            Unit::Utf32 => text
                .chars()
                .flat_map(|character| self.ordered(u32::from(character).to_le_bytes()))
                .collect(),
        }
    }

    /// Between little-endian order and the file's.
    fn ordered<const N: usize>(self, mut unit: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            unit.reverse();
        }
        unit
    }
}

pub struct Decoded {
    /// Up to the first invalid byte.
    pub text: String,
    pub encoding: Encoding,
    pub problem: Option<String>,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let mut encoding = Encoding::of(bytes);
    let (mut text, problem) = match encoding.unit {
        Unit::Utf8 => {
            let chunk = bytes.utf8_chunks().next();
            let invalid = chunk.as_ref().and_then(|chunk| chunk.invalid().first());
            let problem = invalid.map(|byte| {
                format!(
                    "the byte 0x{byte:02X} is not UTF-8: the file seems to be in a legacy code page"
                )
            });
            (chunk.map_or("", |chunk| chunk.valid()).to_owned(), problem)
        }
        Unit::Utf16 => {
            let (units, rest) = bytes.as_chunks();
            let units = units.iter().map(|&unit| u16::from_le_bytes(encoding.ordered(unit)));
            gather(char::decode_utf16(units).map(Result::ok), rest, "UTF-16")
        }
        Unit::Utf32 => {
            let (units, rest) = bytes.as_chunks();
            let units = units.iter().map(|&unit| u32::from_le_bytes(encoding.ordered(unit)));
            gather(units.map(char::from_u32), rest, "UTF-32")
        }
    };
    if text.starts_with(MARK) {
        text.remove(0);
        encoding.has_mark = true;
    }
    Decoded { text, encoding, problem }
}

fn gather(
    all: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    name: &str,
) -> (String, Option<String>) {
    let mut is_valid = rest.is_empty();
    let text =
        all.inspect(|decoded| is_valid &= decoded.is_some()).map_while(|decoded| decoded).collect();
    (text, (!is_valid).then(|| format!("the file begins as {name}, but is not valid {name} here")))
}
