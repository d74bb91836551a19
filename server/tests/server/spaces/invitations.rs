//! Links, guests, and signing up with a link.

use rimfrost_shared::limits::{INVITATION_SECONDS, OPEN_INVITATIONS};
use rimfrost_shared::wire::Standing;

use super::*;

on_both!(
    the_first_to_use_a_link_waits_and_sees_the_roster_alone,
    a_link_makes_one_account_and_only_if_the_operator_says_so,
    a_request_for_new_keys_waits_until_it_is_granted,
);

async fn show(space: &Space, link: &Link, guest: &Member) -> Reply {
    guest.post(&space.path("invitation"), &json!({"pass": link.pass(guest.id)})).await
}

async fn the_first_to_use_a_link_waits_and_sees_the_roster_alone(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let (bo, cy) = (Member::join(&server, "bo").await, Member::join(&server, "cy").await);
    let mut space = Space::found(&server, &ada).await;
    let link = space.change(&ada, |draft| draft.invite(Role::Reader)).await;
    let spare = space.change(&ada, |draft| draft.invite(Role::Reader)).await;
    assert_eq!(show(&space, &link, &bo).await.is(200)["entries"].as_array().unwrap().len(), 2);
    let stolen = json!({"pass": link.pass(bo.id)});
    cy.post(&space.path("invitation"), &stolen).await.refused(404, "not_found");

    let posing = link.ask_to_join(&space.roster, &bo.keys, "cy", space.now).unwrap();
    space.ask(&bo, &posing).await.refused(400, "bad_request");
    let request = space.request(&link, &bo);
    space.ask(&bo, &request).await.is(204);
    space.ask(&bo, &request).await.is(204);
    space.ask(&cy, &space.request(&link, &cy)).await.refused(403, "invite_required");
    show(&space, &link, &cy).await.refused(403, "invite_required");
    let pull = space.pull(&bo, "").await;
    assert_eq!((pull.standing, pull.entries.len(), pull.requests.len()), (Standing::Guest, 2, 1));
    assert!(pull.log.is_none() && pull.sealed_key.is_none());

    space.change(&ada, |draft| draft.grant(&request)).await;
    space.ask(&bo, &request).await.is(204);
    space.verify(&bo).await;

    // A guest is shown the entry that ends the wait.
    space.ask(&cy, &space.request(&spare, &cy)).await.is(204);
    assert_eq!(space.pull(&bo, "").await.requests, []);
    space.change(&ada, |draft| draft.remove(bo.id)).await;
    let late = space.change(&ada, |draft| draft.invite(Role::Reader)).await;
    let seen = Roster::replay(space.roster.space(), &space.pull(&cy, "").await.entries).unwrap();
    assert_eq!(seen.end_of_invitation(spare.invitation()), Some(seen.steps().len() - 1));
    assert_eq!(space.pull(&ada, "").await.requests, []);

    let (planned, ()) = space.plan_change(&ada, |draft| {
        (1..OPEN_INVITATIONS).try_for_each(|_| draft.invite(Role::Reader).map(drop))
    });
    space.land(&ada, planned).await;
    space.ask(&cy, &space.request(&late, &cy)).await.is(204);
    server.wait(INVITATION_SECONDS);
    show(&space, &late, &cy).await.refused(403, "invite_required");
    let server = server.restart(&[]).await;
    assert_eq!(space.pull(&ada.at(&server), "").await.requests, []);
    assert_eq!(cy.at(&server).spaces().await.len(), 0);
}

async fn a_link_makes_one_account_and_only_if_the_operator_says_so(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let mut space = Space::found(&server, &ada).await;
    let link = space.change(&ada, |draft| draft.invite(Role::Reader)).await;
    let sign_up = async |server: &Instance, name: &str, for_another: bool| {
        let mut body = signup(name);
        let own = serde_json::from_value(body["account_id"].clone()).unwrap();
        body["invite"] = json!(link.pass(if for_another { AccountId::random() } else { own }));
        server.post("/api/auth/signup", &body).await
    };
    let offers = async |server: &Instance, feature: &str| {
        server.get("/api/server").await.is(200)["features"]
            .as_array()
            .unwrap()
            .contains(&json!(feature))
    };

    let server = server.restart(&["--signups=invite"]).await;
    assert!(offers(&server, "spaces").await && !offers(&server, "link_signups").await);
    assert!(
        sign_up(&server, "bo", false).await.refused(403, "invite_required").contains("operator")
    );
    let server = server.restart(&["--signups=closed", "--link-signups"]).await;
    sign_up(&server, "bo", false).await.refused(403, "signups_closed");

    let server = server.restart(&["--signups=invite", "--link-signups"]).await;
    assert!(offers(&server, "link_signups").await);
    sign_up(&server, "bo", true).await.refused(403, "invite_required");
    sign_up(&server, "ada", false).await.is(409);
    sign_up(&server, "bo", false).await.is(201);
    sign_up(&server, "cy", false).await.refused(403, "invite_required");
}

async fn a_request_for_new_keys_waits_until_it_is_granted(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, mut bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Reader).await;
    let new = MemberKeys::fresh(&DataKey::first(bo.id));
    let request = bo.keys.ask_for_keys(&space.roster, &new).unwrap();
    space.ask(&bo, &request).await.is(204);
    space.change(&ada, Amendment::rotate).await;
    assert_eq!(space.pull(&ada, "").await.requests, std::slice::from_ref(&request));

    space.change(&ada, |draft| draft.grant(&request)).await;
    assert_eq!(space.pull(&ada, "").await.requests, []);
    space.ask(&bo, &request).await.refused(409, "stale");
    bo.keys = new;
    space.verify(&bo).await;
}
