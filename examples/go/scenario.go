// A tour of the typed API through a generated client. docs/sdks.md says how to run it.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"time"

	annotate "example.com/scenario/client"
)

var (
	ctx    = context.WithValue(context.Background(), annotate.ContextAccessToken, os.Getenv("API_TOKEN"))
	client = connect(os.Getenv("API_URL"))
)

func connect(url string) *annotate.APIClient {
	config := annotate.NewConfiguration()
	config.Servers = annotate.ServerConfigurations{{URL: url}}
	return annotate.NewAPIClient(config)
}

func check(err error) {
	var failure *annotate.GenericOpenAPIError
	if errors.As(err, &failure) {
		panic(fmt.Sprintf("%v: %s", err, failure.Body()))
	} else if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// A call returns its result, the HTTP reply and an error. This leaves only the result.
func ok[T any](result T, _ *http.Response, err error) T {
	return must(result, err)
}

func problemIn(err error) annotate.Problem {
	var failure *annotate.GenericOpenAPIError
	if !errors.As(err, &failure) {
		panic(fmt.Sprintf("expected a refusal, got %v", err))
	}
	return failure.Model().(annotate.Problem)
}

func refused[T any](_ T, _ *http.Response, err error) annotate.Problem {
	return problemIn(err)
}

func same[T any](got, wanted T) {
	if !reflect.DeepEqual(got, wanted) {
		panic(fmt.Sprintf("expected %#v, got %#v", wanted, got))
	}
}

func newFolder(ws int32, folder annotate.FolderCreate) *annotate.Folder {
	return ok(client.FoldersAPI.FoldersCreate(ctx, ws).FolderCreate(folder).Execute())
}

func changeFolder(folder *annotate.Folder, change annotate.FolderUpdate) *annotate.Folder {
	request := client.FoldersAPI.FoldersUpdate(ctx, folder.WorkspaceId, folder.Id)
	return ok(request.FolderUpdate(change).Execute())
}

func upload(request annotate.ApiDocumentsUploadRequest, name string, content []byte) *annotate.Document {
	folder := must(os.MkdirTemp("", "upload"))
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, name)
	check(os.WriteFile(path, content, 0o600))
	return ok(request.File(must(os.Open(path))).Execute())
}

func contentOf(download *os.File) []byte {
	defer os.Remove(download.Name())
	defer download.Close()
	return must(io.ReadAll(download))
}

func findTheServerByDefault(int32) {
	same(annotate.NewConfiguration().Servers[0].URL, os.Getenv("API_URL"))
}

func addAMemberInANewRole(ws int32) {
	yes := annotate.PtrBool(true)
	flags := annotate.RoleFlagChanges{Accessws: yes, Viewall: yes}
	newRole := annotate.RoleCreate{Name: "Reader", Flags: &flags}
	role := ok(client.RolesAPI.RolesCreate(ctx, ws).RoleCreate(newRole).Execute())
	same([]bool{role.Flags.Viewall, role.Flags.Upload}, []bool{true, false})

	newMember := annotate.NewMemberCreate("reader@example.com", role.Id)
	newMember.SetSendInvitation(false)
	member := ok(client.MembersAPI.MembersAdd(ctx, ws).MemberCreate(*newMember).Execute())
	same([]any{member.Email, member.RoleId}, []any{"reader@example.com", role.Id})

	_, err := client.RolesAPI.RolesDelete(ctx, ws, role.Id).Execute()
	same(problemIn(err).Code, "role_in_use")
}

func setKeepAndClearAParent(ws int32) {
	papers := newFolder(ws, annotate.FolderCreate{Name: "Papers"})
	drafts := newFolder(ws, annotate.FolderCreate{Name: "Drafts"})

	var move, rename, toTheTop annotate.FolderUpdate
	move.SetParentId(papers.Id)
	rename.SetName("Final")
	toTheTop.SetParentIdNil()
	same(changeFolder(drafts, move).GetParentId(), papers.Id)
	same(changeFolder(drafts, rename).GetParentId(), papers.Id)
	same(changeFolder(drafts, toTheTop).ParentId.Get(), nil)
}

func keepTagsThroughARename(ws int32) {
	folder := newFolder(ws, annotate.FolderCreate{Name: "Tagged", Tags: []string{"a", "b"}})
	rename := annotate.NewFolderUpdate()
	rename.SetName("Renamed")
	same(changeFolder(folder, *rename).Tags, []string{"a", "b"})
	same(changeFolder(folder, annotate.FolderUpdate{Tags: []string{}}).Tags, []string{})
}

func pageThroughFolders(ws int32) {
	archive := newFolder(ws, annotate.FolderCreate{Name: "Archive"})
	for _, name := range "ABCDE" {
		child := annotate.FolderCreate{Name: string(name)}
		child.SetParentId(archive.Id)
		newFolder(ws, child)
	}

	var pages []string
	request := client.FoldersAPI.FoldersList(ctx, ws).ParentId(archive.Id).Limit(2)
	for {
		page, names := ok(request.Execute()), ""
		for _, child := range page.Items {
			names += child.Name
		}
		pages = append(pages, names)
		if page.NextCursor.Get() == nil {
			break
		}
		request = request.Cursor(page.GetNextCursor())
	}
	same(pages, []string{"AB", "CD", "E"})
}

func uploadAndDownload(ws int32) {
	inbox := newFolder(ws, annotate.FolderCreate{Name: "Inbox"})
	content := make([]byte, 256)
	for i := range content {
		content[i] = byte(i)
	}
	tags := []string{"draft", "2026", "草稿"}
	request := client.DocumentsAPI.DocumentsUpload(ctx, ws).FolderId(inbox.Id).Tags(tags)
	document := upload(request, "résumé.pdf", content)
	same([]string{document.Name, document.GetFolderId()}, []string{"résumé.pdf", inbox.Id})
	same(document.Tags, tags)

	download := client.DocumentsAPI.DocumentsDownload(ctx, ws, document.Id)
	same(contentOf(ok(download.Execute())), content)
	same(contentOf(ok(download.Range_("bytes=250-").Execute())), content[250:])

	day := document.CreatedAt.UTC()
	list := client.DocumentsAPI.DocumentsList(ctx, ws).FolderId(inbox.Id)
	same(len(ok(list.CreatedTo(day.Format("2006-01-02")).Execute()).Items), 1)
	same(len(ok(list.CreatedTo(day.AddDate(0, 0, -1).Format("2006-01-02")).Execute()).Items), 0)
}

func restoreWithoutABody(ws int32) {
	id := newFolder(ws, annotate.FolderCreate{Name: "Mislaid"}).Id
	ok(client.TrashAPI.TrashFolder(ctx, ws, id).Execute())
	ok(client.TrashAPI.TrashRestore(ctx, ws, id).Execute())
	same(ok(client.FoldersAPI.FoldersGet(ctx, ws, id).Execute()).Name, "Mislaid")
}

func setAndRemoveACustomField(ws int32) {
	field := annotate.CustomFieldInput{Name: "Court", Type: annotate.FIELDTYPE_STRING}
	newDoctype := annotate.DoctypeCreate{Name: "Ruling", CustomFields: []annotate.CustomFieldInput{field}}
	doctype := ok(client.DoctypesAPI.DoctypesCreate(ctx, ws).DoctypeCreate(newDoctype).Execute())
	document := upload(client.DocumentsAPI.DocumentsUpload(ctx, ws), "ruling.txt", []byte("text"))
	same(document.Tags, []string{})

	setCourt := func(court any) map[string]any {
		change := annotate.DocumentUpdate{Fields: map[string]any{"Court": court}}
		change.SetDoctypeId(doctype.Id)
		request := client.DocumentsAPI.DocumentsUpdate(ctx, ws, document.Id)
		return ok(request.DocumentUpdate(change).Execute()).Fields
	}
	same(setCourt("High"), map[string]any{"Court": "High"})
	same(setCourt(nil), map[string]any{})
}

func shareUntilAGivenTime(ws int32) {
	folder := newFolder(ws, annotate.FolderCreate{Name: "Lent"})
	role := ok(client.RolesAPI.RolesCreate(ctx, ws).RoleCreate(annotate.RoleCreate{Name: "Guest"}).Execute())
	end := time.Date(2099, 1, 31, 9, 30, 0, 0, time.FixedZone("", 2*60*60))
	newShare := annotate.NewShareCreate(role.Id)
	newShare.SetFolderId(folder.Id)
	newShare.SetEmail("guest@example.com")
	newShare.SetSendInvitation(false)
	newShare.SetExpiresAt(end)
	share := ok(client.SharesAPI.SharesCreate(ctx, ws).ShareCreate(*newShare).Execute())
	same(share.GetExpiresAt().Unix(), end.Unix())
}

func countBytesBeyond32Bits(ws int32) {
	var change annotate.StorageUpdate
	change.SetQuotaBytes(1 << 40)
	storage := ok(client.StorageAPI.StorageUpdate(ctx, ws).StorageUpdate(change).Execute())
	same(storage.GetQuotaBytes(), 1<<40)
}

func readAReplyOfALaterRelease(ws int32) {
	_, reply, err := client.EventsAPI.EventsList(ctx, ws).Execute()
	check(err)
	today := string(must(io.ReadAll(reply.Body)))
	later := strings.ReplaceAll(today, `"api":"typed"`, `"api":"telepathy","mood":"calm"`)

	var page annotate.EventPage
	check(json.Unmarshal([]byte(later), &page))
	same(page.Items[0].Api, annotate.API_UNKNOWN_DEFAULT_OPEN_API)
	same(page.Items[0].Type, annotate.EVENTTYPE_WORKSPACE_CREATED)
}

func learnWhichFieldIsWrong(ws int32) {
	nameless := annotate.FolderCreate{Name: ""}
	problem := refused(client.FoldersAPI.FoldersCreate(ctx, ws).FolderCreate(nameless).Execute())
	same([]any{problem.Status, problem.Code}, []any{int32(422), "invalid_input"})
	same(problem.Errors[0].Field, "name")
}

func avoidALostUpdate(ws int32) {
	folder := newFolder(ws, annotate.FolderCreate{Name: "Shared"})
	rename := func(name string) (*annotate.Folder, *http.Response, error) {
		request := client.FoldersAPI.FoldersUpdate(ctx, ws, folder.Id)
		etag := fmt.Sprintf(`"%d"`, folder.Version)
		return request.FolderUpdate(annotate.FolderUpdate{Name: &name}).IfMatch(etag).Execute()
	}
	same(ok(rename("First")).Name, "First")
	same(refused(rename("Second")).Code, "version_mismatch")
}

func retryWithoutADuplicate(ws int32) {
	request := client.FoldersAPI.FoldersCreate(ctx, ws).FolderCreate(annotate.FolderCreate{Name: "Once"})
	request = request.IdempotencyKey(fmt.Sprintf("once-in-%d", ws))
	first := ok(request.Execute())
	retry, reply, err := request.Execute()
	check(err)
	same(reply.Header.Get("Idempotency-Replayed"), "true")
	same(retry, first)
	same(len(ok(client.FoldersAPI.FoldersList(ctx, ws).Name("Once").Execute()).Items), 1)
}

func main() {
	workspaces := client.WorkspacesAPI
	research := annotate.WorkspaceCreate{Name: "Research"}
	workspace := ok(workspaces.WorkspacesCreate(ctx).WorkspaceCreate(research).Execute())
	same(workspace.Name, "Research")

	for _, step := range []func(int32){
		findTheServerByDefault,
		addAMemberInANewRole,
		setKeepAndClearAParent,
		keepTagsThroughARename,
		pageThroughFolders,
		uploadAndDownload,
		restoreWithoutABody,
		setAndRemoveACustomField,
		shareUntilAGivenTime,
		countBytesBeyond32Bits,
		readAReplyOfALaterRelease,
		learnWhichFieldIsWrong,
		avoidALostUpdate,
		retryWithoutADuplicate,
	} {
		step(workspace.Id)
		fmt.Println("ok", runtime.FuncForPC(reflect.ValueOf(step).Pointer()).Name())
	}

	must(workspaces.WorkspacesDelete(ctx, workspace.Id).Execute())
	same(refused(workspaces.WorkspacesGet(ctx, workspace.Id).Execute()).Code, "workspace_not_found")
}
