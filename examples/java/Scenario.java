import annotate.ApiClient;
import annotate.ApiException;
import annotate.api.*;
import annotate.model.*;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;

/** A tour of the typed API through a generated client. docs/sdks.md says how to run it. */
public class Scenario {
    static final ApiClient client = connect(System.getenv("API_URL"), System.getenv("API_TOKEN"));
    static final ObjectMapper json = client.getObjectMapper();
    static final DocumentsApi documents = new DocumentsApi(client);
    static final FoldersApi folders = new FoldersApi(client);
    static final RolesApi roles = new RolesApi(client);

    interface Call {
        void run() throws Exception;
    }

    /** A field that is null is left out. To send the null, override its getter like this. */
    static class ToTheTopLevel extends FolderUpdate {
        @Override
        @JsonInclude(JsonInclude.Include.ALWAYS)
        public String getParentId() {
            return null;
        }
    }

    static ApiClient connect(String url, String token) {
        var client = new ApiClient();
        client.updateBaseUri(url);
        return client.setRequestInterceptor(call -> call.header("Authorization", "Bearer " + token));
    }

    static Problem refused(Call call) throws Exception {
        try {
            call.run();
        } catch (ApiException failure) {
            return json.readValue(failure.getResponseBody(), Problem.class);
        }
        throw new AssertionError("expected a refusal");
    }

    static void same(Object got, Object wanted) {
        if (!Objects.deepEquals(got, wanted)) {
            throw new AssertionError("expected " + wanted + ", got " + got);
        }
    }

    static Folder newFolder(int ws, FolderCreate folder) throws ApiException {
        return folders.foldersCreate(ws, folder, null, null);
    }

    static Folder change(Folder folder, FolderUpdate change) throws ApiException {
        return folders.foldersUpdate(folder.getWorkspaceId(), folder.getId(), change, null, null);
    }

    static FolderPage listFolders(int ws, String cursor, String name, String parentId)
            throws ApiException {
        return folders.foldersList(ws, 2, cursor, name, parentId, null, null, null, null);
    }

    static File newFile(String name, byte[] content) throws Exception {
        Path folder = Files.createTempDirectory("upload");
        File file = Files.write(folder.resolve(name), content).toFile();
        folder.toFile().deleteOnExit();
        file.deleteOnExit();
        return file;
    }

    static byte[] download(Document document, String range) throws Exception {
        int ws = document.getWorkspaceId();
        File file = documents.documentsDownload(ws, document.getId(), null, null, range, null);
        return Files.readAllBytes(file.toPath());
    }

    static int countDocuments(int ws, String folderId, LocalDate createdTo) throws ApiException {
        DocumentPage page = documents.documentsList(ws, null, null, null, folderId, null, createdTo,
                null, null, null, null, null, null, null, null);
        return page.getItems().size();
    }

    static void findTheServerByDefault() {
        same(new ApiClient().getBaseUri(), System.getenv("API_URL"));
    }

    static void addAMemberInANewRole(int ws) throws Exception {
        var flags = new RoleFlagChanges().accessws(true).viewall(true);
        Role role = roles.rolesCreate(ws, new RoleCreate().name("Reader").flags(flags), null, null);
        same(List.of(role.getFlags().getViewall(), role.getFlags().getUpload()), List.of(true, false));

        var newMember = new MemberCreate().email("reader@example.com").roleId(role.getId());
        Member member = new MembersApi(client).membersAdd(ws, newMember.sendInvitation(false), null, null);
        same(List.of(member.getEmail(), member.getRoleId()), List.of("reader@example.com", role.getId()));

        same(refused(() -> roles.rolesDelete(ws, role.getId(), null, null)).getCode(), "role_in_use");
    }

    static void setKeepAndClearAParent(int ws) throws Exception {
        String papers = newFolder(ws, new FolderCreate().name("Papers")).getId();
        Folder drafts = newFolder(ws, new FolderCreate().name("Drafts"));
        same(change(drafts, new FolderUpdate().parentId(papers)).getParentId(), papers);
        same(change(drafts, new FolderUpdate().name("Final")).getParentId(), papers);
        same(change(drafts, new ToTheTopLevel()).getParentId(), null);
    }

    static void keepTagsThroughARename(int ws) throws Exception {
        Folder folder = newFolder(ws, new FolderCreate().name("Tagged").tags(List.of("a", "b")));
        same(change(folder, new FolderUpdate().name("Renamed")).getTags(), List.of("a", "b"));
        same(change(folder, new FolderUpdate().tags(List.of())).getTags(), List.of());
    }

    static void pageThroughFolders(int ws) throws Exception {
        String archive = newFolder(ws, new FolderCreate().name("Archive")).getId();
        for (String name : "ABCDE".split("")) {
            newFolder(ws, new FolderCreate().name(name).parentId(archive));
        }

        var pages = new ArrayList<List<String>>();
        String cursor = null;
        do {
            FolderPage page = listFolders(ws, cursor, null, archive);
            pages.add(page.getItems().stream().map(Folder::getName).toList());
            cursor = page.getNextCursor();
        } while (cursor != null);
        same(pages, List.of(List.of("A", "B"), List.of("C", "D"), List.of("E")));
    }

    static void uploadAndDownload(int ws) throws Exception {
        String inbox = newFolder(ws, new FolderCreate().name("Inbox")).getId();
        var content = new byte[256];
        for (int i = 0; i < content.length; i++) {
            content[i] = (byte) i;
        }
        var tags = List.of("draft", "2026", "草稿");
        File file = newFile("résumé.pdf", content);
        Document document = documents.documentsUpload(ws, file, null, null, null, inbox, null, tags);
        same(List.of(document.getName(), document.getFolderId()), List.of("résumé.pdf", inbox));
        same(document.getTags(), tags);

        same(download(document, null), content);
        same(download(document, "bytes=250-"), Arrays.copyOfRange(content, 250, 256));

        LocalDate day = document.getCreatedAt().toLocalDate();
        same(countDocuments(ws, inbox, day), 1);
        same(countDocuments(ws, inbox, day.minusDays(1)), 0);
    }

    static void restoreWithoutABody(int ws) throws Exception {
        String id = newFolder(ws, new FolderCreate().name("Mislaid")).getId();
        new TrashApi(client).trashFolder(ws, id, null, null);
        new TrashApi(client).trashRestore(ws, id, null, null, null);
        same(folders.foldersGet(ws, id, null, null).getName(), "Mislaid");
    }

    static void setAndRemoveACustomField(int ws) throws Exception {
        var field = new CustomFieldInput().name("Court").type(FieldType.STRING);
        var newDoctype = new DoctypeCreate().name("Ruling").addCustomFieldsItem(field);
        Doctype doctype = new DoctypesApi(client).doctypesCreate(ws, newDoctype, null, null);
        File file = newFile("ruling.txt", "text".getBytes());
        Document document = documents.documentsUpload(ws, file, null, null, null, null, null, null);
        same(document.getTags(), List.of());

        var set = new DocumentUpdate().doctypeId(doctype.getId()).fields(Map.of("Court", "High"));
        var remove = new DocumentUpdate().fields(Collections.singletonMap("Court", null));
        String id = document.getId();
        same(documents.documentsUpdate(ws, id, set, null, null).getFields(), Map.of("Court", "High"));
        same(documents.documentsUpdate(ws, id, remove, null, null).getFields(), Map.of());
    }

    static void shareUntilAGivenTime(int ws) throws Exception {
        Folder folder = newFolder(ws, new FolderCreate().name("Lent"));
        Role role = roles.rolesCreate(ws, new RoleCreate().name("Guest"), null, null);
        var end = OffsetDateTime.parse("2099-01-31T09:30:00+02:00");
        var newShare = new ShareCreate().folderId(folder.getId()).email("guest@example.com")
                .roleId(role.getId()).sendInvitation(false).expiresAt(end);
        Share share = new SharesApi(client).sharesCreate(ws, newShare, null, null);
        same(share.getExpiresAt().toInstant(), end.toInstant());
    }

    static void countBytesBeyond32Bits(int ws) throws Exception {
        var change = new StorageUpdate().quotaBytes(1L << 40);
        same(new StorageApi(client).storageUpdate(ws, change, null, null).getQuotaBytes(), 1L << 40);
    }

    static void readAReplyOfALaterRelease(int ws) throws Exception {
        String today = json.writeValueAsString(new EventsApi(client).eventsList(ws, null, null, null, null));
        String later = today.replace("\"api\":\"typed\"", "\"api\":\"telepathy\",\"mood\":\"calm\"");

        Event event = json.readValue(later, EventPage.class).getItems().get(0);
        same(event.getApi(), Api.UNKNOWN_DEFAULT_OPEN_API);
        same(event.getType(), EventType.WORKSPACE_CREATED);
    }

    static void learnWhichFieldIsWrong(int ws) throws Exception {
        Problem problem = refused(() -> newFolder(ws, new FolderCreate().name("")));
        same(List.of(problem.getStatus(), problem.getCode()), List.of(422, "invalid_input"));
        same(problem.getErrors().get(0).getField(), "name");
    }

    static void avoidALostUpdate(int ws) throws Exception {
        Folder folder = newFolder(ws, new FolderCreate().name("Shared"));
        String id = folder.getId(), etag = "\"" + folder.getVersion() + "\"";
        FolderUpdate first = new FolderUpdate().name("First"), second = new FolderUpdate().name("Second");
        same(folders.foldersUpdate(ws, id, first, null, etag).getName(), "First");
        same(refused(() -> folders.foldersUpdate(ws, id, second, null, etag)).getCode(), "version_mismatch");
    }

    static void retryWithoutADuplicate(int ws) throws Exception {
        var once = new FolderCreate().name("Once");
        String key = UUID.randomUUID().toString();
        Folder first = folders.foldersCreate(ws, once, null, key);
        var retry = folders.foldersCreateWithHttpInfo(ws, once, null, key);
        same(retry.getHeaders().get("Idempotency-Replayed"), List.of("true"));
        same(retry.getData(), first);
        same(listFolders(ws, null, "Once", null).getItems().size(), 1);
    }

    static void step(String name, Call call) throws Exception {
        call.run();
        System.out.println("ok " + name);
    }

    public static void main(String[] arguments) throws Exception {
        var workspaces = new WorkspacesApi(client);
        Workspace workspace = workspaces.workspacesCreate(new WorkspaceCreate().name("Research"), null, null);
        same(workspace.getName(), "Research");
        int ws = workspace.getId();

        step("findTheServerByDefault", () -> findTheServerByDefault());
        step("addAMemberInANewRole", () -> addAMemberInANewRole(ws));
        step("setKeepAndClearAParent", () -> setKeepAndClearAParent(ws));
        step("keepTagsThroughARename", () -> keepTagsThroughARename(ws));
        step("pageThroughFolders", () -> pageThroughFolders(ws));
        step("uploadAndDownload", () -> uploadAndDownload(ws));
        step("restoreWithoutABody", () -> restoreWithoutABody(ws));
        step("setAndRemoveACustomField", () -> setAndRemoveACustomField(ws));
        step("shareUntilAGivenTime", () -> shareUntilAGivenTime(ws));
        step("countBytesBeyond32Bits", () -> countBytesBeyond32Bits(ws));
        step("readAReplyOfALaterRelease", () -> readAReplyOfALaterRelease(ws));
        step("learnWhichFieldIsWrong", () -> learnWhichFieldIsWrong(ws));
        step("avoidALostUpdate", () -> avoidALostUpdate(ws));
        step("retryWithoutADuplicate", () -> retryWithoutADuplicate(ws));

        workspaces.workspacesDelete(ws, null, null);
        same(refused(() -> workspaces.workspacesGet(ws, null, null)).getCode(), "workspace_not_found");
    }
}
