package io.transactors.orders;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Customers who order and pay over loopback until the service goes away, and note what they were told. */
final class Clients implements AutoCloseable {
    static final String DOOMED = "doomed";

    /** The status of the first answer to each order. One that got no answer is missing. */
    final Map<String, Integer> placed = new ConcurrentHashMap<>();

    final Set<String> paid = ConcurrentHashMap.newKeySet();

    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Future<?>> running = new ArrayList<>();
    private final int port;

    Clients(int port) {
        this.port = port;
    }

    void start(int count, long seed, CountDownLatch accepted) {
        for (int i = 0; i < count; i++) {
            String name = "c" + i;
            Random random = new Random(seed + i);
            running.add(threads.submit(() -> {
                shop(name, random, accepted);
                return null;
            }));
        }
    }

    private void shop(String name, Random random, CountDownLatch accepted) throws InterruptedException {
        try {
            for (int n = 0; ; n++) {
                int luck = random.nextInt(10);
                String reference = name + "-" + n + (luck == 0 ? DOOMED : "");
                String order = "/orders/" + reference + "?item="
                        + List.of("apple", "pear", "plum").get(random.nextInt(3)) + "&quantity="
                        + (luck == 1 ? Integer.MAX_VALUE : 1 + random.nextInt(3));
                int status = send("PUT", order).statusCode();
                placed.put(reference, status);
                if (status == 201) {
                    accepted.countDown();
                    if (luck == 2 && send("PUT", order).statusCode() == 201) {
                        throw new AssertionError(reference + " was accepted twice");
                    }
                    if (luck > 4
                            && send("POST", "/orders/" + reference + "/payment").statusCode() == 200) {
                        paid.add(reference);
                    }
                }
            }
        } catch (IOException serviceIsGone) {
            return;
        }
    }

    HttpResponse<String> send(String method, String path) throws IOException, InterruptedException {
        return http.send(
                HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                        .method(method, HttpRequest.BodyPublishers.noBody())
                        .timeout(Duration.ofSeconds(100))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
    }

    void awaitEnd() throws InterruptedException, ExecutionException {
        for (Future<?> client : running) {
            client.get();
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
