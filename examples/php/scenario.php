<?php
// A tour of the typed API through a generated client. docs/sdks.md says how to run it.

declare(strict_types=1);

require __DIR__ . '/autoload.php';

use Annotate\{Api, ApiException, Configuration, Model, ObjectSerializer};

set_error_handler(
    fn ($level, $message, $file, $line) => throw new ErrorException($message, 0, $level, $file, $line),
    E_WARNING | E_NOTICE,
);

Configuration::getDefaultConfiguration()->setHost(getenv('API_URL'))->setAccessToken(getenv('API_TOKEN'));

function refused(callable $call): Model\Problem
{
    try {
        $call();
    } catch (ApiException $failure) {
        return $failure->getResponseObject();
    }
    throw new AssertionError('expected a refusal');
}

function same(mixed $got, mixed $wanted): void
{
    if ($got !== $wanted) {
        throw new AssertionError('expected ' . var_export($wanted, true) . ', got ' . var_export($got, true));
    }
}

function newFolder(int $ws, array $fields): Model\Folder
{
    return (new Api\FoldersApi())->foldersCreate($ws, new Model\FolderCreate($fields));
}

function changeFolder(Model\Folder $folder, array $fields, ?string $etag = null): Model\Folder
{
    $change = new Model\FolderUpdate($fields);
    return (new Api\FoldersApi())->foldersUpdate($folder->getWorkspaceId(), $folder->getId(), $change, if_match: $etag);
}

function upload(int $ws, string $name, string $content, mixed ...$fields): Model\Document
{
    $folder = sys_get_temp_dir() . '/' . uniqid('upload');
    mkdir($folder, 0700);
    file_put_contents("$folder/$name", $content);
    try {
        return (new Api\DocumentsApi())->documentsUpload($ws, new SplFileObject("$folder/$name"), ...$fields);
    } finally {
        unlink("$folder/$name");
        rmdir($folder);
    }
}

function contentOf(SplFileObject $download): string
{
    $content = file_get_contents($download->getPathname());
    unlink($download->getPathname());
    return $content;
}

function findTheServerByDefault(): void
{
    same((new Configuration())->getHost(), getenv('API_URL'));
}

function addAMemberInANewRole(int $ws): void
{
    $roles = new Api\RolesApi();
    $flags = new Model\RoleFlagChanges(['accessws' => true, 'viewall' => true]);
    $role = $roles->rolesCreate($ws, new Model\RoleCreate(['name' => 'Reader', 'flags' => $flags]));
    same([$role->getFlags()->getViewall(), $role->getFlags()->getUpload()], [true, false]);

    $fields = ['email' => 'reader@example.com', 'role_id' => $role->getId(), 'send_invitation' => false];
    $member = (new Api\MembersApi())->membersAdd($ws, new Model\MemberCreate($fields));
    same([$member->getEmail(), $member->getRoleId()], ['reader@example.com', $role->getId()]);

    same(refused(fn () => $roles->rolesDelete($ws, $role->getId()))->getCode(), 'role_in_use');
}

function setKeepAndClearAParent(int $ws): void
{
    $papers = newFolder($ws, ['name' => 'Papers'])->getId();
    $drafts = newFolder($ws, ['name' => 'Drafts']);
    same(changeFolder($drafts, ['parent_id' => $papers])->getParentId(), $papers);
    same(changeFolder($drafts, ['name' => 'Final'])->getParentId(), $papers);
    same(changeFolder($drafts, ['parent_id' => null])->getParentId(), null);
}

function keepTagsThroughARename(int $ws): void
{
    $folder = newFolder($ws, ['name' => 'Tagged', 'tags' => ['a', 'b']]);
    same(changeFolder($folder, ['name' => 'Renamed'])->getTags(), ['a', 'b']);
    same(changeFolder($folder, ['tags' => []])->getTags(), []);
}

function pageThroughFolders(int $ws): void
{
    $archive = newFolder($ws, ['name' => 'Archive'])->getId();
    foreach (range('A', 'E') as $name) {
        newFolder($ws, ['name' => $name, 'parent_id' => $archive]);
    }

    [$pages, $cursor] = [[], null];
    do {
        $page = (new Api\FoldersApi())->foldersList($ws, limit: 2, cursor: $cursor, parent_id: $archive);
        $pages[] = array_map(fn ($child) => $child->getName(), $page->getItems());
        $cursor = $page->getNextCursor();
    } while ($cursor !== null);
    same($pages, [['A', 'B'], ['C', 'D'], ['E']]);
}

function uploadAndDownload(int $ws): void
{
    $documents = new Api\DocumentsApi();
    $inbox = newFolder($ws, ['name' => 'Inbox'])->getId();
    $content = implode(array_map('chr', range(0, 255)));
    $tags = ['draft', '2026', '草稿'];
    $document = upload($ws, 'résumé.pdf', $content, folder_id: $inbox, tags: $tags);
    same([$document->getName(), $document->getFolderId()], ['résumé.pdf', $inbox]);
    same($document->getTags(), $tags);

    $id = $document->getId();
    same(contentOf($documents->documentsDownload($ws, $id)), $content);
    same(contentOf($documents->documentsDownload($ws, $id, range: 'bytes=250-')), substr($content, 250));

    // A date in a query is a string, whatever the client's comments say.
    $until = fn (DateTime $day) => $documents->documentsList($ws, folder_id: $inbox, created_to: $day->format('Y-m-d'));
    same(count($until($document->getCreatedAt())->getItems()), 1);
    same(count($until($document->getCreatedAt()->modify('-1 day'))->getItems()), 0);
}

function downloadAFileThatEndsInZero(int $ws): void
{
    $content = str_repeat('0', 201);
    $id = upload($ws, 'zeros.txt', $content)->getId();
    same(contentOf((new Api\DocumentsApi())->documentsDownload($ws, $id)), $content);
}

function restoreWithoutABody(int $ws): void
{
    $id = newFolder($ws, ['name' => 'Mislaid'])->getId();
    (new Api\TrashApi())->trashFolder($ws, $id);
    (new Api\TrashApi())->trashRestore($ws, $id);
    same((new Api\FoldersApi())->foldersGet($ws, $id)->getName(), 'Mislaid');
}

function setAndRemoveACustomField(int $ws): void
{
    $field = new Model\CustomFieldInput(['name' => 'Court', 'type' => Model\FieldType::STRING]);
    $newDoctype = new Model\DoctypeCreate(['name' => 'Ruling', 'custom_fields' => [$field]]);
    $doctype = (new Api\DoctypesApi())->doctypesCreate($ws, $newDoctype);
    $document = upload($ws, 'ruling.txt', 'text', tags: []);
    same($document->getTags(), []);

    $setCourt = function (?string $court) use ($ws, $document, $doctype): array {
        $change = new Model\DocumentUpdate(['doctype_id' => $doctype->getId(), 'fields' => ['Court' => $court]]);
        return (new Api\DocumentsApi())->documentsUpdate($ws, $document->getId(), $change)->getFields();
    };
    same($setCourt('High'), ['Court' => 'High']);
    same($setCourt(null), []);
}

function shareUntilAGivenTime(int $ws): void
{
    $end = new DateTime('2099-01-31T09:30:00+02:00');
    $share = (new Api\SharesApi())->sharesCreate($ws, new Model\ShareCreate([
        'folder_id' => newFolder($ws, ['name' => 'Lent'])->getId(),
        'role_id' => (new Api\RolesApi())->rolesCreate($ws, new Model\RoleCreate(['name' => 'Guest']))->getId(),
        'email' => 'guest@example.com',
        'send_invitation' => false,
        'expires_at' => $end,
    ]));
    same($share->getExpiresAt()->getTimestamp(), $end->getTimestamp());
}

function countBytesBeyond32Bits(int $ws): void
{
    $change = new Model\StorageUpdate(['quota_bytes' => 1 << 40]);
    same((new Api\StorageApi())->storageUpdate($ws, $change)->getQuotaBytes(), 1 << 40);
}

function readAReplyOfALaterRelease(int $ws): void
{
    $today = json_encode((new Api\EventsApi())->eventsList($ws));
    $later = str_replace('"api":"typed"', '"api":"telepathy","mood":"calm"', $today);

    $event = ObjectSerializer::deserialize(json_decode($later), Model\EventPage::class)->getItems()[0];
    same($event->getApi(), Model\Api::UNKNOWN_DEFAULT_OPEN_API);
    same($event->getType(), Model\EventType::WORKSPACE_CREATED);
}

function learnWhichFieldIsWrong(int $ws): void
{
    $problem = refused(fn () => newFolder($ws, ['name' => '']));
    same([$problem->getStatus(), $problem->getCode()], [422, 'invalid_input']);
    same($problem->getErrors()[0]->getField(), 'name');
}

function avoidALostUpdate(int $ws): void
{
    $folder = newFolder($ws, ['name' => 'Shared']);
    $etag = "\"{$folder->getVersion()}\"";
    same(changeFolder($folder, ['name' => 'First'], $etag)->getName(), 'First');
    same(refused(fn () => changeFolder($folder, ['name' => 'Second'], $etag))->getCode(), 'version_mismatch');
}

function retryWithoutADuplicate(int $ws): void
{
    $folders = new Api\FoldersApi();
    [$once, $key] = [new Model\FolderCreate(['name' => 'Once']), bin2hex(random_bytes(16))];
    $first = $folders->foldersCreate($ws, $once, idempotency_key: $key);
    [$retry, , $headers] = $folders->foldersCreateWithHttpInfo($ws, $once, idempotency_key: $key);
    same(array_change_key_case($headers)['idempotency-replayed'], ['true']);
    same((string) $retry, (string) $first);
    same(count($folders->foldersList($ws, name: 'Once')->getItems()), 1);
}

$workspaces = new Api\WorkspacesApi();
$workspace = $workspaces->workspacesCreate(new Model\WorkspaceCreate(['name' => 'Research']));
same($workspace->getName(), 'Research');

foreach ([
    'findTheServerByDefault',
    'addAMemberInANewRole',
    'setKeepAndClearAParent',
    'keepTagsThroughARename',
    'pageThroughFolders',
    'uploadAndDownload',
    'downloadAFileThatEndsInZero',
    'restoreWithoutABody',
    'setAndRemoveACustomField',
    'shareUntilAGivenTime',
    'countBytesBeyond32Bits',
    'readAReplyOfALaterRelease',
    'learnWhichFieldIsWrong',
    'avoidALostUpdate',
    'retryWithoutADuplicate',
] as $step) {
    $step($workspace->getId());
    echo "ok $step\n";
}

$workspaces->workspacesDelete($workspace->getId());
same(refused(fn () => $workspaces->workspacesGet($workspace->getId()))->getCode(), 'workspace_not_found');
