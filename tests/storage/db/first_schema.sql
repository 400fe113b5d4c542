-- A row for each table of migration 0001. Later migrations must keep all of it: do not update it.
INSERT INTO accounts (email, sig) VALUES ('joe@example.com', 'joe');
INSERT INTO accounts (email, sig, created_by_id) VALUES ('jill@example.com', 'jill', 1);
INSERT INTO api_keys (account_id, secret) VALUES (1, 'first-key');
INSERT INTO tokens (id, secret_hash, signer_id, actor_id, key_id, expires_at)
VALUES ('0123456789abcdef', sha256('first-token'), 1, 1, 1, '2999-01-01');
INSERT INTO nonces VALUES (1, 'spent', '2999-01-01');
INSERT INTO file_removals VALUES ('bb/later', '2999-01-01');

INSERT INTO workspaces (
    name, about, owner_id, owner, revision,
    last_member_id, last_group_id, last_role_id, last_doctype_id, last_doctag_id)
VALUES ('Café', E'two\nlines', 1, 'joe@example.com', 1, 2, 1, 1, 1, 1);
INSERT INTO workspace_settings (workspace_id, extra) VALUES (100000, '{"own": [1]}');
INSERT INTO roles (workspace_id, id, name, flags)
VALUES (100000, 0, 'Admin', '{adminws}'), (100000, 1, 'Reader', '{accessws,viewall}');
INSERT INTO members (workspace_id, id, account_id, email, role_id)
VALUES (100000, 1, 1, 'joe@example.com', 0), (100000, 2, 2, 'jill@example.com', 1);
INSERT INTO groups (workspace_id, id, name) VALUES (100000, 1, 'Both');
INSERT INTO group_members VALUES (100000, 1, 1), (100000, 1, 2);
INSERT INTO doctags (workspace_id, id, name, color) VALUES (100000, 1, 'Urgent', '#f9625c');
INSERT INTO doctypes (
    workspace_id, id, name, add_notes, download, new_tags, to_choice, default_to, custom_fields)
VALUES (100000, 1, 'Paper', true, true, true, '', '', '[{"name": "Due", "type": "date", "extra": {}}]');

INSERT INTO folders (workspace_id, id, parent_id, parent_owner_id, name, folded_name, tags, owner_id, owner)
VALUES (100000, '2026-01-31_top', NULL, NULL, 'Top', 'top', '{}', 1, 'joe@example.com'),
       (100000, '2026-01-31_inner', '2026-01-31_top', 1, 'Inner', 'inner', '{typo}', 1, 'joe@example.com');
INSERT INTO documents (
    workspace_id, id, folder_id, parent_owner_id, name, folded_name, note_tags,
    file_key, content_type, size, sha256, owner_id, owner)
VALUES (100000, '2026-01-31_doc', '2026-01-31_inner', 1, 'a.pdf', 'a.pdf', '{typo}',
        'aa/first', 'application/pdf', 4, encode(sha256('%PDF'), 'hex'), 1, 'joe@example.com');
INSERT INTO events (
    workspace_id, revision, type, resource_id, resource, actor, signer, api, occurred_at,
    source_id, owner_id, parent_owner_id)
SELECT workspace_id, 1, 'document.created', id,
       to_jsonb(documents) - '{parent_owner_id,folded_name,file_key,owner_id}'::text[],
       owner, owner, 'legacy', created_at, workspace_id, owner_id, parent_owner_id
FROM documents;
