//! A wrong password at a time that has not come yet.

use std::time::Duration;

use rimfrost_client::{Error, RecoveryCode};
use rimfrost_server::Clock;

use crate::support::*;

const DAY: u64 = 24 * 60 * 60;

#[tokio::test]
async fn a_wrong_password_while_the_devices_clock_is_a_day_ahead_locks_nobody_out() {
    let Pair { laptop, .. } = Pair::modelled().await;
    laptop.wire.unplug();
    for is_wrong_again in [false, true] {
        laptop.clock.advance(DAY);
        assert_eq!(failure(laptop.unlock(&new_password()).await), Error::WrongPassword);
        laptop.clock.set_back(DAY);
        if is_wrong_again {
            assert_eq!(failure(laptop.unlock(&new_password()).await), Error::WrongPassword);
            // Both count.
            let throttled = Error::Throttled { retry_after: 2 };
            assert_eq!(failure(laptop.unlock(&password()).await), throttled);
            laptop.clock.advance(2);
        }
        laptop.unlock(&password()).await.unwrap();
    }
}

#[tokio::test]
async fn a_wrong_password_while_the_servers_clock_is_a_day_ahead_locks_nobody_out() {
    let mut server = Server::start().await;
    Device::new(&server).sign_up(&RecoveryCode::random()).await.unwrap();
    server.clock.advance(Duration::from_secs(DAY));
    let device = Device::new(&server);
    assert_eq!(failure(device.sign_in(&new_password()).await), Error::WrongPassword);

    server.stop().await;
    server.clock = Clock::system();
    server.resume().await;
    Device::new(&server).sign_in(&password()).await.unwrap();
}
