use super::{Fault, Role};

/// The first byte of every entry, request, head, pass and link.
pub(crate) const VERSION: u8 = 1;

/// Takes fields off the front of some bytes.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// Starts after the version.
    pub fn versioned(bytes: &'a [u8]) -> Result<Self, Fault> {
        match bytes.split_first() {
            Some((&VERSION, rest)) => Ok(Self(rest)),
            Some((1.., _)) => Err(Fault::Newer),
            _ => Err(Fault::Malformed),
        }
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..length).ok_or(Fault::Malformed)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        self.take(N)?.try_into().map_err(|_| Fault::Malformed)
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn role(&mut self) -> Result<Role, Fault> {
        match self.byte()? {
            1 => Ok(Role::Reader),
            2 => Ok(Role::Writer),
            3 => Ok(Role::Admin),
            _ => Err(Fault::Newer),
        }
    }

    pub fn handle(&mut self) -> Result<String, Fault> {
        let length = self.byte()?.into();
        let handle =
            str::from_utf8(self.take(length)?).ok().filter(|it| crate::text::is_handle(it));
        handle.map(str::to_owned).ok_or(Fault::Malformed)
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    pub fn end(self) -> Result<(), Fault> {
        if self.0.is_empty() { Ok(()) } else { Err(Fault::Malformed) }
    }
}
