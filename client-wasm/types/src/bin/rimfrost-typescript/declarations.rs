//! The types that JavaScript sees. Those that they mention come along.

use std::collections::BTreeMap;

use rimfrost_js_types as answers;
use rimfrost_shared::wire;
use rimfrost_vault::{coordinates, doubts, generate, parts, policy, totp};
use ts_rs::{Config, TS, TypeVisitor};

pub fn wire() -> String {
    let mut all = Declarations::default();
    all.visit::<wire::About>();
    all.visit::<wire::AccountEvent>();
    all.visit::<wire::AccountInfo>();
    all.visit::<wire::Activities>();
    all.visit::<wire::MailState>();
    all.visit::<wire::ServerInfo>();
    all.visit::<wire::SessionInfo>();
    all.visit::<wire::Tag>();
    all.visit::<wire::TotpSetup>();
    all.0.into_values().collect()
}

pub fn vault() -> String {
    let mut all = Declarations::default();
    all.visit::<answers::Contents>();
    all.visit::<answers::Derived>();
    all.visit::<answers::Editable>();
    all.visit::<answers::ExportFormat>();
    all.visit::<answers::Extras>();
    all.visit::<answers::ImportOptions>();
    all.visit::<answers::Preview>();
    all.visit::<answers::SeedBackup>();
    all.visit::<answers::SeedSurvey>();
    all.visit::<answers::Summary>();
    all.visit::<coordinates::Coordinates>();
    all.visit::<doubts::Doubt>();
    all.visit::<generate::PasswordOptions>();
    all.visit::<parts::Part>();
    all.visit::<policy::Assessment>();
    all.visit::<answers::Report>();
    all.visit::<totp::Code>();
    let imports = "\nimport type { Data, Json } from \"../api.js\";\n\
        import type { CustomField } from \"../vault/types.js\";\n";
    [imports.to_owned()].into_iter().chain(all.0.into_values()).collect()
}

/// By name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Numbers and lists have no path, and need no declaration.
        if T::output_path().is_none() {
            return;
        }
        // They come from `JSON.parse`, which makes no `bigint`.
        let config = Config::new().with_large_int("number");
        let text = format!("\n{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config));
        if self.0.insert(T::ident(&config), text).is_none() {
            T::visit_dependencies(self);
        }
    }
}
