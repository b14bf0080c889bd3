package io.hypha.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The key that {@code get}, {@code put} or {@code del} names, and the way to it over HTTP. */
final class RemoteKey {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration REPLY_TIMEOUT = Duration.ofSeconds(60);

  @Parameters(index = "0", paramLabel = "KEY", description = "The key, as text.")
  private String key = "";

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "Any node's HTTP address. Default: ${DEFAULT-VALUE}.")
  private String url = "http://127.0.0.1:8080";

  @Option(names = "--bucket", paramLabel = "NAME", description = "Default: ${DEFAULT-VALUE}.")
  private String bucket = "default";

  @Option(names = "--json", description = "Print the result as a JSON object.")
  private boolean json;

  /**
   * Sends a request, and returns its reply if that tells of success.
   *
   * @param query empty, or encoded and starting with a question mark
   */
  HttpResponse<byte[]> send(String method, String query, byte[] body)
      throws IOException, InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(uri(query))
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
            .timeout(REPLY_TIMEOUT)
            .build();
    HttpClient client =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(CONNECT_TIMEOUT)
            .build();
    HttpResponse<byte[]> reply;
    try {
      reply = client.send(request, HttpResponse.BodyHandlers.ofByteArray());
    } catch (ConnectException | HttpConnectTimeoutException e) {
      throw new IOException(
          "cannot connect to " + url + "; start a cluster with hypha dev, or name one with --url",
          e);
    } catch (IOException e) {
      throw new IOException(
          "no HTTP reply from %s (%s)%s"
              .formatted(
                  url,
                  requireNonNullElse(e.getMessage(), "the connection ended"),
                  method.equals("GET") ? "" : "; the write may or may not have been applied"),
          e);
    }
    return requireSuccess(reply);
  }

  boolean wantsJson() {
    return json;
  }

  /** What every JSON result starts with: the bucket, the key, and the version if there is one. */
  ObjectNode describe(HttpResponse<?> reply) {
    ObjectNode result = JsonNodeFactory.instance.objectNode().put("bucket", bucket).put("key", key);
    reply
        .headers()
        .firstValue("ETag")
        .ifPresent(tag -> result.put("version", Long.parseLong(tag.replace("\"", ""))));
    return result;
  }

  /** Prints JSON if it was asked for, and otherwise the plain form. */
  void print(ObjectNode result, String plain) throws IOException {
    printLine((json ? result.toString() : plain).getBytes(UTF_8));
  }

  /** Bytes, so that neither a value nor JSON depends on the locale. */
  static void printLine(byte[] line) throws IOException {
    System.out.write(line);
    System.out.write('\n');
    if (System.out.checkError()) {
      throw new IOException("cannot write to standard output");
    }
  }

  /** An argument's bytes. Java has already replaced any that the locale could not decode. */
  static byte[] bytesOf(String argument) {
    if (argument.indexOf('\uFFFD') >= 0) {
      throw new WrongUsage(
          "an argument is not text in this locale; use a UTF-8 locale, or send bytes with curl");
    }
    return argument.getBytes(UTF_8);
  }

  /** Dots too, or a key of ".." would be read as a step in the path. */
  static String percentEncode(String text) {
    return URLEncoder.encode(new String(bytesOf(text), UTF_8), UTF_8)
        .replace("+", "%20")
        .replace(".", "%2E");
  }

  private URI uri(String query) {
    String base = (url.contains("://") ? url : "http://" + url).replaceFirst("/+$", "");
    String path = "/v1/buckets/" + percentEncode(bucket) + "/keys/" + percentEncode(key);
    try {
      URI uri = new URI(base + path + query);
      if (base.matches("https?://[^?#]+") && uri.getHost() != null && uri.getPort() <= 0xFFFF) {
        return uri;
      }
      throw new URISyntaxException(url, "not an HTTP address");
    } catch (URISyntaxException e) {
      throw new WrongUsage("--url takes an address such as http://127.0.0.1:8080, not " + url);
    }
  }

  private HttpResponse<byte[]> requireSuccess(HttpResponse<byte[]> reply) throws IOException {
    int status = reply.statusCode();
    // Whatever else listens on a popular port may well answer 200 to anything.
    if (reply.headers().firstValue("X-Hypha-Node").isEmpty()) {
      throw new IOException(
          url + " answered with status " + status + ", but is not a Hypha node; check --url");
    }
    if (status / 100 == 2) {
      return reply;
    }
    String problem =
        "key '%s' in bucket %s: %s"
            .formatted(
                key,
                bucket,
                new ObjectMapper().readTree(reply.body()).path("detail").asText("HTTP " + status));
    if (status == 400) {
      throw new WrongUsage(problem);
    }
    throw new IOException(problem);
  }
}
