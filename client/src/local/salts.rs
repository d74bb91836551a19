use rimfrost_shared::Salt;
use serde::{Deserialize, Serialize};

/// The salts that a password or a recovery code has had. A restore can undo a change of either
/// without moving the head; only the return of a replaced salt gives that away.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SaltHistory {
    current: Option<Salt>,
    /// Earlier salts of the present secret.
    #[serde(default)]
    renewed: Vec<Salt>,
    replaced: Vec<Salt>,
    undone: bool,
}

impl SaltHistory {
    /// The server has this salt now.
    pub fn saw(&mut self, salt: Salt) {
        if self.current == Some(salt) || self.renewed.contains(&salt) {
            return self.renewed(salt);
        }
        self.undone = self.replaced.contains(&salt);
        self.replaced.retain(|&earlier| earlier != salt);
        self.replaced.extend(self.renewed.drain(..).chain(self.current.replace(salt)));
    }

    /// The same secret got a new salt, which neither makes a change nor mends an undone one.
    pub fn renewed(&mut self, salt: Salt) {
        self.renewed.extend(self.current.replace(salt));
        self.renewed.retain(|&earlier| earlier != salt);
    }

    /// Whether another salt has followed this one.
    pub fn has_left(&self, salt: Salt) -> bool {
        self.replaced.contains(&salt)
            || self.renewed.contains(&salt)
            || self.undone && self.current == Some(salt)
    }

    pub fn is_undone(&self) -> bool {
        self.undone
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restore_past_a_rotation_undoes_a_change_only_if_one_was_made() {
        let [first, rotated, changed] = [(); 3].map(|()| Salt::random());
        let mut history = SaltHistory::default();
        history.saw(first);
        history.renewed(rotated);

        let mut unchanged = history.clone();
        unchanged.saw(first);
        assert!(!unchanged.is_undone());

        history.saw(changed);
        history.saw(first);
        assert!(history.is_undone());
    }
}
