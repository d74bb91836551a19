use rimfrost_vault::derived::{self, DeriveError, Recipe};
use rimfrost_vault::seed::{self, Backup, Gokey, Seed, SeedError};
use rimfrost_vault::{Item, ItemKind, export, item};

fn stored(byte: u8, existing: &[Item], now: i64) -> Item {
    Seed::from_raw(&[byte; 256]).and_then(|seed| seed.to_item("", existing, now)).expect("a seed")
}

fn site_on(seed: &Item) -> Item {
    let mut site = item::new(ItemKind::Derived);
    let recipe = Recipe::new(seed::fingerprint(seed), "example.com");
    derived::set_recipe(&mut site, &recipe, 0).expect("a valid recipe");
    site
}

#[test]
fn a_seed_leaves_as_it_came() {
    let made = Seed::create(" på fjellet ", Gokey::V0_1).unwrap();
    let Backup::Gokey { file: original, .. } = made.backup() else { panic!() };
    let back = Seed::from_item(&made.to_item("", [], 0).unwrap()).unwrap();
    let Backup::Gokey { file, passphrase } = back.backup() else { panic!() };
    assert_eq!((file, passphrase), (original, " på fjellet "));

    let raw =
        Seed::from_item(&Seed::from_raw(made.raw()).unwrap().to_item("", [], 0).unwrap()).unwrap();
    assert!(matches!(raw.backup(), Backup::Raw(bytes) if bytes == made.raw()));
    let recipe = Recipe::new(&made.fingerprint(), "example.com");
    assert_eq!(recipe.password(&raw).unwrap(), recipe.password(&made).unwrap());

    assert_eq!(
        Seed::from_gokey(original, "på fjellet", Gokey::V0_1).err(),
        Some(SeedError::WrongPassphrase)
    );
    assert_eq!(Seed::from_raw(&original[1..]).err(), Some(SeedError::Size(255)));
    assert_eq!(Seed::create("", Gokey::V0_1).err(), Some(SeedError::NoPassphrase));
}

#[test]
fn only_gokey_0_2_needs_the_passphrase_to_derive() {
    let made = Seed::create("frost", Gokey::V0_1).unwrap();
    let Backup::Gokey { file, .. } = made.backup() else { panic!() };
    let in_the_clear = [&file[..12], &[0; 228], &file[240..]].concat();
    assert_eq!(made.raw(), in_the_clear);
    assert_ne!(Seed::from_gokey(file, "frost", Gokey::V0_2).unwrap().raw(), in_the_clear);
}

#[test]
fn the_file_of_a_new_seed_gives_nothing_without_its_passphrase() {
    let made = Seed::create("frost", Gokey::NEW_SEEDS).unwrap();
    let Backup::Gokey { file, .. } = made.backup() else { panic!() };
    assert_ne!(made.raw(), [&file[..12], &[0; 228], &file[240..]].concat());
    assert_eq!(seed::follows(&made.to_item("", [], 0).unwrap()), Some(Gokey::V0_2));
}

#[test]
fn two_offline_devices_keep_both_seeds_and_agree_on_the_default() {
    let (here, there) = (stored(1, &[], 20), stored(2, &[], 10));
    let sites = [site_on(&here), site_on(&there)];
    let before = [(&sites[0], &here), (&sites[1], &there)]
        .map(|(site, own)| derived::password(site, [own]).unwrap());

    assert_eq!(seed::default_seed([&here, &there]), Some(1));
    assert_eq!(seed::default_seed([&there, &here]), Some(0));
    assert_eq!(
        sites.each_ref().map(|site| derived::password(site, [&here, &there]).unwrap()),
        before
    );
    assert_eq!(derived::password(&sites[0], [&there]), Err(DeriveError::MissingSeed));
}

#[test]
fn a_later_seed_is_the_default_only_when_chosen_and_then_sites_move_one_by_one() {
    let mut items = vec![stored(1, &[], 20)];
    let mut second = stored(2, &items, 10);
    assert_eq!(seed::default_seed([&items[0], &second]), Some(0), "even with a slow clock");

    seed::make_default(&mut second, &items);
    items.extend([site_on(&items[0]), site_on(&items[0]), second]);
    assert_eq!(derived::to_move(&items), [1, 2]);
    assert!(!seed::in_use(&items[3], &items));

    let moved = Recipe::new(seed::fingerprint(&items[3]), "example.com");
    derived::set_recipe(&mut items[1], &moved, 30).unwrap();
    assert_eq!(derived::to_move(&items), [2]);
    assert!(seed::in_use(&items[0], [&items[1]]), "its earlier password still needs it");
}

#[test]
fn an_imported_seed_does_not_displace_the_default() {
    let own = stored(1, &[], 20);
    let mut import =
        crate::open(export::json([&stored(2, &[], 10), &stored(1, &[], 5)], 0), |_| ()).unwrap();
    assert_eq!(import.drop_duplicates([&own]), 1);
    assert_eq!(seed::default_seed([&own, &import.items[0].item()]), Some(0));
}

#[test]
fn the_reminder_stays_until_an_export() {
    let mut seed = stored(1, &[], 0);
    assert!(seed::needs_backup(&seed));
    seed::mark_exported(&mut seed);
    assert!(!seed::needs_backup(&seed));
}

#[test]
fn a_changed_or_repeated_seed_is_refused() {
    let mut seed = stored(1, &[], 0);
    let again = Seed::from_item(&seed).unwrap().to_item("", [&seed], 1);
    assert_eq!(again, Err(SeedError::AlreadyStored));
    seed["secret"] = stored(2, &[], 0)["secret"].clone();
    assert_eq!(Seed::from_item(&seed).err(), Some(SeedError::Damaged));
    seed["secret"]["format"] = 2.into();
    assert_eq!(Seed::from_item(&seed).err(), Some(SeedError::Newer));
}
