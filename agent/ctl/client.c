// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/client.h"

#include <ctype.h>
#include <curl/curl.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "mgmt/socket_address.h"

#define DEFAULT_TIMEOUT_S 120
#define ROOT_URL "http://localhost/restconf"

struct transfer {
	const char *method;
	char *url;
	struct iovec upload; /* its base is NULL for a request without a body */
	char **text;	     /* optional: takes the answer to a request that succeeds, unparsed */
	record_taker *take;  /* optional: takes a stream as it comes */
	CURL *curl;
	FILE *refusal; /* where the body goes if it is not that stream */
	void *context;
	bool has_enough;
	char *pending;
	size_t pending_size;

	long status;
	char *body;
	size_t body_size;
};

static enum client_result connect_failure(const struct client *client, int number,
					  struct error *error)
{
	if (number == ENOENT || number == ECONNREFUSED) {
		error_set(error,
			  "no agent is listening on %s/" MGMT_SOCKET_NAME
			  "; start mplsted, or give its --run-dir",
			  client->run_dir);
		return CLIENT_NO_AGENT;
	}
	if (number == EACCES)
		error_set(error,
			  "no permission to use %s/" MGMT_SOCKET_NAME
			  "; run as root or as a member of the group " MGMT_GROUP_NAME,
			  client->run_dir);
	else
		error_set_errno(error, number, "cannot connect to %s/" MGMT_SOCKET_NAME,
				client->run_dir);
	return number == EAGAIN ? CLIENT_NO_AGENT : CLIENT_FAILED;
}

static int open_run_dir(const struct client *client)
{
	return open(client->run_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
}

enum client_result client_probe(const struct client *client, pid_t *pid, struct error *error)
{
	const int run_dir_fd = open_run_dir(client);
	const struct sockaddr_un address = mgmt_socket_address(client->run_dir, run_dir_fd);
	enum client_result result = CLIENT_OK;
	struct ucred peer = { 0 };
	socklen_t size = sizeof(peer);
	int fd;

	if (run_dir_fd < 0)
		return connect_failure(client, errno, error);
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0 || connect(fd, (const struct sockaddr *)&address, sizeof(address)) < 0 ||
	    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0)
		result = connect_failure(client, errno, error);
	*pid = peer.pid;
	if (fd >= 0)
		close(fd);
	close(run_dir_fd);
	return result;
}

static enum client_result transfer_failure(const struct client *client, CURL *curl, CURLcode code,
					   struct error *error)
{
	long number = 0;

	curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &number);
	if (code == CURLE_COULDNT_CONNECT && number)
		return connect_failure(client, (int)number, error);
	error_set(error, "no answer from the agent on %s/" MGMT_SOCKET_NAME ": %s", client->run_dir,
		  curl_easy_strerror(code));
	return CLIENT_NO_AGENT;
}

static size_t take_records(char *bytes, size_t one, size_t size, void *context)
{
	struct transfer *transfer = context;
	size_t start = 0;
	ssize_t taken;

	curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &transfer->status);
	if (transfer->status != 200)
		return fwrite(bytes, 1, size, transfer->refusal);
	transfer->pending = xreallocarray(transfer->pending, transfer->pending_size + size, 1);
	memcpy(transfer->pending + transfer->pending_size, bytes, size);
	transfer->pending_size += size;
	while ((taken = transfer->take(transfer->context, transfer->pending + start,
				       transfer->pending_size - start)) > 0)
		start += (size_t)taken;
	transfer->has_enough = taken < 0;
	transfer->pending_size -= start;
	memmove(transfer->pending, transfer->pending + start, transfer->pending_size);
	return transfer->has_enough ? 0 : size;
}

static void listen_with(CURL *curl, struct transfer *transfer, FILE *refusal)
{
	transfer->curl = curl;
	transfer->refusal = refusal;
	curl_easy_setopt(curl, CURLOPT_HTTPHEADER, NULL);
	curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, 0L);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_records);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
}

static enum client_result perform(const struct client *client, const char *socket_path,
				  struct transfer *transfer, struct error *error)
{
	const double timeout_s = client->timeout_s > 0 ? client->timeout_s : DEFAULT_TIMEOUT_S;
	struct curl_slist *headers = curl_slist_append(NULL, "Accept: application/yang-data+json");
	FILE *body = open_memstream(&transfer->body, &transfer->body_size);
	enum client_result result = CLIENT_OK;
	CURL *curl = curl_easy_init();
	CURLcode code;

	if (headers && transfer->upload.iov_len)
		headers = curl_slist_append(headers, "Content-Type: application/yang-data+json");
	if (!headers || !body || !curl ||
	    curl_easy_setopt(curl, CURLOPT_UNIX_SOCKET_PATH, socket_path) != CURLE_OK)
		fatal("cannot set up libcurl");
	curl_easy_setopt(curl, CURLOPT_URL, transfer->url);
	curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* whatever the environment says */
	curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
	curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, body);
	curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS,
			 (long)(MIN(timeout_s, DEFAULT_TIMEOUT_S) * 1000));
	curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, transfer->method);
	if (transfer->upload.iov_base) {
		curl_easy_setopt(curl, CURLOPT_POSTFIELDS, transfer->upload.iov_base);
		curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)transfer->upload.iov_len);
	}

	if (transfer->take)
		listen_with(curl, transfer, body);
	code = curl_easy_perform(curl);
	free(transfer->pending);
	if (code != CURLE_OK && !transfer->has_enough)
		result = transfer_failure(client, curl, code, error);
	curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &transfer->status);
	curl_easy_cleanup(curl);
	curl_slist_free_all(headers);
	if (fclose(body) != 0)
		fatal("out of memory");
	return result;
}

static enum client_result read_refusal(long status, json_t *reply, struct error *error)
{
	const char *message;

	if (json_unpack(reply, "{s:{s:[{s:s}]}}", "ietf-restconf:errors", "error", "error-message",
			&message) == 0)
		error_set(error, "%s", message);
	else
		error_set(error, "the agent answered with HTTP status %ld", status);
	if (status == 404)
		return CLIENT_NOT_FOUND;
	return status == 503 ? CLIENT_NO_AGENT : CLIENT_FAILED;
}

static enum client_result read_reply(const struct transfer *transfer, json_t **reply,
				     struct error *error)
{
	json_error_t syntax;
	json_t *value = json_loadb(transfer->body, transfer->body_size, 0, &syntax);
	enum client_result result = CLIENT_OK;

	if (transfer->status / 100 != 2) {
		result = read_refusal(transfer->status, value, error);
	} else if (reply && !value) {
		error_set(error, "the agent's answer is not JSON: %s", syntax.text);
		result = CLIENT_FAILED;
	} else if (reply) {
		*reply = json_incref(value);
	}
	json_decref(value);
	return result;
}

/* Frees the transfer's URL. */
static enum client_result request(const struct client *client, struct transfer transfer,
				  json_t **reply, struct error *error)
{
	const int run_dir_fd = open_run_dir(client);
	enum client_result result;

	if (run_dir_fd < 0) {
		result = connect_failure(client, errno, error);
	} else {
		const struct sockaddr_un address = mgmt_socket_address(client->run_dir, run_dir_fd);

		result = perform(client, address.sun_path, &transfer, error);
		close(run_dir_fd);
	}
	if (result == CLIENT_OK && transfer.take && transfer.status == 200 &&
	    !transfer.has_enough) {
		error_set(error, "the agent has stopped");
		result = CLIENT_NO_AGENT;
	} else if (result == CLIENT_OK && transfer.text && transfer.status == 200) {
		*transfer.text = transfer.body;
		transfer.body = NULL;
	} else if (result == CLIENT_OK) {
		result = read_reply(&transfer, reply, error);
	}
	free(transfer.body);
	free(transfer.url);
	return result;
}

enum client_result client_get(const struct client *client, const char *path, json_t **reply,
			      struct error *error)
{
	const struct transfer transfer = { "GET", .url = xasprintf(ROOT_URL "/data/%s", path) };

	*reply = NULL;
	return request(client, transfer, reply, error);
}

enum client_result client_get_text(const struct client *client, const char *path, char **text,
				   struct error *error)
{
	const struct transfer transfer = { "GET", xasprintf(ROOT_URL "/data/%s", path),
					   .text = text };

	*text = NULL;
	return request(client, transfer, NULL, error);
}

enum client_result client_write(const struct client *client, const char *method, const char *query,
				struct iovec body, json_t **reply, struct error *error)
{
	const struct transfer transfer = { method, xasprintf(ROOT_URL "/data?%s", query),
					   .upload = body };

	return request(client, transfer, reply, error);
}

static enum client_result post(const struct client *client, const char *branch, const char *path,
			       const json_t *input, json_t **reply, struct error *error)
{
	char *body = input ? json_dumps(input, JSON_COMPACT) : xstrdup("");
	struct transfer transfer = { "POST", .url = xasprintf(ROOT_URL "/%s/%s", branch, path) };
	enum client_result result;

	if (!body)
		fatal("out of memory");
	transfer.upload = (struct iovec){ body, strlen(body) };
	result = request(client, transfer, reply, error);
	free(body);
	return result;
}

enum client_result client_act(const struct client *client, const char *path, const json_t *input,
			      struct error *error)
{
	return post(client, "data", path, input, NULL, error);
}

enum client_result client_invoke_with(const struct client *client, const char *operation,
				      const json_t *input, struct error *error)
{
	return post(client, "operations", operation, input, NULL, error);
}

enum client_result client_ask(const struct client *client, const char *operation,
			      const json_t *input, json_t **output, struct error *error)
{
	json_t *reply = NULL;
	const enum client_result result =
		post(client, "operations", operation, input, &reply, error);

	*output = json_incref(json_object_get(reply, "mplsted-operations:output"));
	json_decref(reply);
	return result;
}

enum client_result client_invoke(const struct client *client, const char *operation,
				 struct error *error)
{
	return client_invoke_with(client, operation, NULL, error);
}

enum client_result client_listen(const struct client *client, const char *path, record_taker *take,
				 void *context, struct error *error)
{
	const struct transfer transfer = { "GET", xasprintf("http://localhost%s", path),
					   .take = take, .context = context };

	return request(client, transfer, NULL, error);
}
