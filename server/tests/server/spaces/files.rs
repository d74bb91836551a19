//! A space's files.

use super::*;

on_both!(a_spaces_files_follow_its_roles_and_its_payer_and_go_with_it);

async fn a_spaces_files_follow_its_roles_and_its_payer_and_go_with_it(backend: Backend) {
    let server = Instance::start(backend, &["--max-account-bytes=100000"]).await;
    let (ada, bob) = (Member::join(&server, "ada").await, Member::join(&server, "bob").await);
    let (cy, eve) = (Member::join(&server, "cy").await, Member::join(&server, "eve").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bob, Role::Writer).await;
    space.admit(&ada, &cy, Role::Reader).await;
    let query = format!("?space={}", space.roster.space());
    let new = |size| File { query: query.clone(), ..File::new(size) };

    let file = new(51_200).upload(&bob).await;
    assert_eq!(ada.get("/api/account").await.is(200)["usage"]["bytes"], 51_200);
    new(38_400).begin(&bob).await.refused(413, "account_full");
    assert!(file.is_served(&cy).await);
    assert!(!File { query: String::new(), ..file.clone() }.is_served(&bob).await);
    eve.get(&file.path("/hashes")).await.refused(404, "not_found");
    new(256).begin(&cy).await.refused(409, "conflict");
    let head = space.pull(&cy, "").await.log.unwrap().head.nonce;
    let sweep = json!({"head": head, "release": [file.id]});
    cy.post(&format!("/api/files{query}"), &sweep).await.refused(409, "conflict");

    space.change(&ada, |draft| draft.remove(bob.id)).await;
    assert!(!file.is_served(&bob).await && file.is_served(&ada).await);
    space.change(&ada, |draft| draft.close()).await;
    let folder = server.storage.data_dir().join("files");
    eventually("its files are erased", async || objects_in(&folder).is_empty()).await;
}
