//! Three to five devices, one with a second tab, through edits, deletes, partitions, lost and late
//! requests, full disks, crashes, rotations and restores.
//!
//! `RIMFROST_SEEDS=0..10000` picks the seeds.

mod device;
mod ledger;
mod network;

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard};

use fastrand::Rng;
use rimfrost_client::platform::Platform;
use rimfrost_client::wire::Code;
use rimfrost_client::{Client, Error, RecoveryCode, Result, SignUp};

use self::device::Device;
use self::ledger::Ledger;
use self::network::{Cable, Network, StoppedClock};
use crate::support::{Disk, EMAIL, Model, QuickKdf, for_each_seed, password, run};

const STEPS: u64 = 400;

#[test]
fn devices_converge_and_no_saved_value_is_lost() {
    for_each_seed(200, |seed| World::new(seed).play());
}

struct World {
    rng: Rng,
    network: Arc<Mutex<Network>>,
    devices: Vec<Device>,
    backups: Vec<Model>,
    was_restored: bool,
    ledger: Ledger,
}

impl World {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let network =
            Network { rng: rng.fork(), loss: 0, server: Model::default(), stragglers: Vec::new() };
        let network = Arc::new(Mutex::new(network));
        let (password, mut devices) = (password(), Vec::<Device>::new());
        let count = rng.usize(3..=5);
        for index in 0..=count {
            let cable = Arc::new(Cable { network: network.clone(), cut: false.into() });
            let disk =
                if index == count { devices[0].disk.clone() } else { Arc::<Disk>::default() };
            let kdf = Arc::new(QuickKdf::default());
            kdf.room.store(usize::MAX, SeqCst);
            let client = Client::new(Platform {
                transport: cable.clone(),
                store: disk.clone(),
                kdf,
                clock: Arc::new(StoppedClock),
            });
            let account = match index {
                0 => run(client.sign_up(SignUp::new(
                    EMAIL,
                    "kari",
                    &password,
                    &RecoveryCode::random(),
                ))),
                _ => run(client.sign_in(EMAIL, (&password).into())),
            };
            devices.push(Device {
                client,
                cable,
                disk,
                account: account.unwrap(),
                task: None,
                editing: None,
            });
        }
        network.lock().unwrap().loss = rng.choice([0, 3, 15]).unwrap();
        Self {
            rng,
            network,
            devices,
            backups: Vec::new(),
            was_restored: false,
            ledger: Ledger::default(),
        }
    }

    fn play(mut self) {
        for serial in 0..STEPS {
            self.act(serial);
            self.ledger.check_board(&self.network().server.log.board);
        }
        self.heal();

        let items = run(self.devices[0].account.list(None));
        for device in &self.devices {
            assert_eq!(run(device.account.list(None)), items, "the devices differ");
        }
        let network = self.network();
        let board = &network.server.log.board;
        self.ledger.check_board(board);
        self.ledger.check_survivors(&items, board);
    }

    fn act(&mut self, serial: u64) {
        let (rng, index) = (&mut self.rng.fork(), self.rng.usize(..self.devices.len()));
        let device = &mut self.devices[index];
        match rng.u8(..100) {
            0..22 => {
                let outcome = device.edit(rng, serial, &mut self.ledger);
                self.allow(index, outcome);
            }
            22..85 => {
                device.start_sync(self.was_restored);
                if let Some(outcome) = (0..rng.u8(1..12)).find_map(|_| device.step()) {
                    self.allow(index, outcome);
                }
            }
            85..88 => device.open_editor(rng),
            88..90 => device.cable.cut.store(rng.bool(), SeqCst),
            90..92 => device.disk.fill_after(if rng.bool() { rng.usize(..3) } else { usize::MAX }),
            92 | 93 => device.crash(),
            94 | 95 => device.start_rotation(),
            96 => self.backups.push(self.network.lock().unwrap().server.clone()),
            97 => self.restore(rng),
            _ => {
                let mut network = self.network();
                if let Some(late) = network.stragglers.pop() {
                    network.deliver(&late);
                }
            }
        }
    }

    fn restore(&mut self, rng: &mut Rng) {
        let Some(mut backup) = rng.choice(&self.backups).cloned() else { return };
        // The `restore` command ends all sessions. Copying the folder back does not.
        if rng.bool() {
            backup.sessions.clear();
        }
        self.network().server = backup;
        self.was_restored = true;
    }

    /// Fails the run on any error that the faults do not explain.
    fn allow(&mut self, index: usize, outcome: Result<()>) {
        match outcome {
            Ok(())
            | Err(Error::Offline(_) | Error::Unsettled | Error::SignedOut | Error::Storage(_)) => {}
            // Another device rotated between the challenge and the proof.
            Err(Error::WrongPassword) => {}
            Err(Error::Locked) => self.devices[index].crash(),
            Err(Error::ServerMisbehaved(_) | Error::RotationNeeded) if self.was_restored => {}
            Err(Error::Refused { code: Code::Stale, .. }) if self.was_restored => {}
            Err(error) => panic!("device {index}: {error}"),
        }
    }

    /// Ends all faults, and syncs until a whole round changes nothing.
    fn heal(&mut self) {
        self.network().loss = 0;
        for device in &mut self.devices {
            device.cable.cut.store(false, SeqCst);
            device.disk.free();
            device.task = None;
        }
        for _ in 0..10 {
            let mut seen = Vec::new();
            for index in 0..self.devices.len() {
                let account = self.devices[index].account.clone();
                let outcome = run(device::sync(account.clone(), self.was_restored));
                let status = run(account.status());
                seen.push(
                    (outcome.is_ok() && status.waiting + status.resealing == 0)
                        .then_some(status.fingerprint),
                );
                self.allow(index, outcome);
            }
            if seen.iter().all(|fingerprint| fingerprint.is_some() && *fingerprint == seen[0]) {
                return;
            }
        }
        let statuses: Vec<_> =
            self.devices.iter().map(|device| run(device.account.status())).collect();
        panic!("the devices do not settle: {statuses:#?}");
    }

    fn network(&self) -> MutexGuard<'_, Network> {
        self.network.lock().unwrap()
    }
}
