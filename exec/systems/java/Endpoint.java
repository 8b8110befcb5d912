import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.util.concurrent.Executors;

/**
 * An HTTP server for a Java library that has none. It listens on loopback, and serves those who
 * know LAUNCHER_TOKEN. /sparql takes a form with a query, and every other path is an action.
 */
abstract class Endpoint {
  private final byte[] authorization =
      ("Bearer " + System.getenv("LAUNCHER_TOKEN")).getBytes(UTF_8);

  /** Has to call {@link #begin}, and flush what it writes. */
  abstract void query(String text, HttpExchange exchange) throws IOException;

  abstract void act(String path, String body) throws IOException;

  /** Prints "listening" once it does. */
  final void serve(String port) throws IOException {
    if (System.getenv("LAUNCHER_TOKEN") == null) {
      throw new IllegalStateException("LAUNCHER_TOKEN is not set");
    }
    HttpServer server =
        HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(port)), 0);
    server.createContext("/", this::handle);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("listening");
  }

  /** Sends the headers of a good reply, and returns its body. */
  static OutputStream begin(HttpExchange exchange, String mediaType) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", mediaType);
    exchange.sendResponseHeaders(200, 0);
    return new BufferedOutputStream(exchange.getResponseBody(), 1 << 16);
  }

  /** A phase as the header Server-Timing has it. */
  static String phase(String name, long startNanos, long endNanos) {
    return name + ";dur=" + (endNanos - startNanos) / 1e6;
  }

  private void handle(HttpExchange exchange) throws IOException {
    String given = exchange.getRequestHeaders().getFirst("Authorization");
    if (given == null || !MessageDigest.isEqual(given.getBytes(UTF_8), authorization)) {
      respond(exchange, 401, "wrong token");
      return;
    }
    String path = exchange.getRequestURI().getPath();
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    try {
      if (path.equals("/sparql")) {
        query(formField(body, "query"), exchange);
        exchange.close();
      } else {
        act(path, body);
        respond(exchange, 200, "done");
      }
    } catch (IOException | RuntimeException | StackOverflowError error) {
      error.printStackTrace();
      // Where the reply has begun this throws, and the server cuts the connection.
      respond(exchange, 500, error.toString());
    }
  }

  private static String formField(String form, String name) {
    for (String field : form.split("&")) {
      if (field.startsWith(name + "=")) {
        return URLDecoder.decode(field.substring(name.length() + 1), UTF_8);
      }
    }
    throw new IllegalArgumentException("the form has no " + name);
  }

  private static void respond(HttpExchange exchange, int code, String message) throws IOException {
    byte[] bytes = message.getBytes(UTF_8);
    exchange.sendResponseHeaders(code, bytes.length);
    exchange.getResponseBody().write(bytes);
    exchange.close();
  }
}
