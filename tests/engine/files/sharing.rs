use rimfrost_client::{RecoveryCode, Role, SignUp, Space};

use super::*;

/// A new space, its second member, and the space as he has it.
async fn space_with_ola(pair: &Pair, role: Role) -> (Space, Account, Space) {
    let space = pair.a.create_space("Home").await.unwrap();
    let (device, password, code) = (Device::new(&pair.server), password(), RecoveryCode::random());
    let ola = device.client.sign_up(SignUp::new("ola@example.com", "ola", &password, &code)).await;
    let ola = ola.unwrap();
    let theirs = ola.join(&space.invite(role).await.unwrap()).await.unwrap();
    pair.a.sync_all().await.unwrap();
    ola.sync_all().await.unwrap();
    (space, ola, theirs)
}

#[tokio::test]
async fn a_move_or_a_copy_writes_files_anew_for_whoever_reads_there() {
    let (pair, bytes) = (Pair::new().await, content(CHUNK + 1));
    let (id, own) = (pair.shared(note("Papers")).await, pair.a.own_log());
    let original = add(&own, id, "deed", &bytes).await;
    let (space, ola, theirs) = space_with_ola(&pair, Role::Reader).await;

    let moved = own.move_to(&[item(&pair.a, id).await], &space, false).await.unwrap()[0];
    pair.a.sync_all().await.unwrap();
    ola.sync_all().await.unwrap();
    assert!(own.get(id).await.is_none());
    let file = theirs.get(moved).await.unwrap().files().remove(0);
    assert!(file.id != original.id && json!(file)["key"] != json!(original)["key"]);
    assert!(fetch(&theirs, &file).await.unwrap() == bytes);
    assert!(bytes_used(&pair.a).await < 2 * CHUNK);
    let refusal = failure(theirs.add_file(moved, "mine", "", &mut &b"1"[..]).await);
    assert_eq!(refusal.code(), "not_allowed");

    let copy = theirs.copy("Ola's").await.unwrap();
    let copied = copy.list(None).await[0].files().remove(0);
    assert!(copied.id != file.id && fetch(&copy, &copied).await.unwrap() == bytes);

    // A lost file stops a move, which would delete the original, but not the copy of all else.
    std::fs::remove_file(folder_of(&pair.server, &file).join("1")).unwrap();
    alarm(space.move_to(&space.list(None).await, &own, true).await);
    assert_eq!((space.list(None).await.len(), own.list(None).await.len()), (1, 0));
    assert_eq!(theirs.copy("Again").await.unwrap().list(None).await.len(), 1);
}

#[tokio::test]
async fn an_edit_that_a_space_no_longer_takes_says_where_its_file_stayed() {
    let pair = Pair::new().await;
    let (space, ola, theirs) = space_with_ola(&pair, Role::Writer).await;
    let id = theirs.put(&note("Papers")).await.unwrap();
    add(&theirs, id, "deed", b"deed").await;
    space.set_role(ola.id(), Role::Reader).await.unwrap();
    ola.sync_all().await.unwrap();
    let file = ola.list(None).await[0].files().remove(0);
    assert_eq!(fetch(&ola.own_log(), &file).await.unwrap(), b"deed");

    space.remove(ola.id()).await.unwrap();
    pair.a.sync_all().await.unwrap();
    for _before_and_after_ola_knows in 0..2 {
        let error = failure(fetch(&ola.own_log(), &file).await);
        assert!(error.code() == "invalid_input" && error.to_string().contains("stayed behind"));
        ola.sync_all().await.unwrap();
    }
}
