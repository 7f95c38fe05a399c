package io.transactors.durable;

import io.transactors.stm.Action;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** A loopback relay in front of the tests' PostgreSQL server, which can fail at a commit or altogether. */
public final class Relay implements AutoCloseable {
    /** What happens to the next commit that writes. */
    public enum Fault {
        /** The connection is cut, and the server never sees the commit. */
        CUT_BEFORE,
        /** The server commits, and the connection is cut before the reply. */
        CUT_AFTER,
        /** The client's side is cut, and the commit reaches the server at {@link #resume}. */
        CUT_AND_DELAY,
        /** Nothing is cut, and the commit reaches the server at {@link #resume}, as if the JVM were paused. */
        PAUSE
    }

    private static final Pattern COMMIT = Pattern.compile("COMMIT(?!TED)");
    private static final Pattern MARKER = Pattern.compile(", true, floor");

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final URI target;
    private final String url;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final AtomicReference<Fault> armed = new AtomicReference<>();
    private final Semaphore struck = new Semaphore(0);
    private final Semaphore resumed = new Semaphore(0);
    private final Semaphore lostReplies = new Semaphore(0);
    private volatile String struckText = "";
    private volatile boolean down;
    private volatile boolean downAtFault;

    public Relay(String serverUrl) throws IOException {
        target = URI.create(serverUrl.substring("jdbc:".length()));
        // With no statements prepared on the server, each one's text passes here, as behind a pooler.
        url = serverUrl.replace(target.getRawAuthority(), "127.0.0.1:" + listener.getLocalPort())
                + "&prepareThreshold=0&sslmode=disable";
        spawn(this::acceptAll);
    }

    private void acceptAll() {
        while (!listener.isClosed()) {
            try {
                accept(listener.accept());
            } catch (IOException failure) {
                if (!listener.isClosed()) {
                    LoggerFactory.getLogger(Relay.class).warn("The relay could not accept a connection.", failure);
                }
            }
        }
    }

    public String url() {
        return url;
    }

    public void arm(Fault fault) {
        armed.set(fault);
    }

    /** As {@link #arm}, and from the fault on the server cannot be reached. */
    void armWithOutage(Fault fault) {
        downAtFault = true;
        arm(fault);
    }

    /** Arms {@code fault}, and takes it back unless a commit meets it in time. */
    public boolean strikesWithin(Fault fault, Duration limit) throws InterruptedException {
        arm(fault);
        if (struck.tryAcquire(limit.toMillis(), TimeUnit.MILLISECONDS)) {
            return true;
        }
        if (armed.compareAndSet(fault, null)) {
            return false;
        }
        awaitFault();
        return true;
    }

    void awaitFault() throws InterruptedException {
        struck.acquire();
    }

    /** The packet that the last fault met. */
    String struckText() {
        return struckText;
    }

    /** Returns once the server has answered a commit whose client was cut off. */
    void awaitLostReply() throws InterruptedException {
        lostReplies.acquire();
    }

    public void resume() {
        resumed.release();
    }

    public void setDown(boolean isDown) throws IOException {
        downAtFault = false;
        down = isDown;
        for (Socket socket : isDown ? sockets : Set.<Socket>of()) {
            socket.close();
        }
    }

    private void accept(Socket client) {
        sockets.add(client);
        spawn(() -> {
            try (client;
                    Socket server = down ? null : new Socket(target.getHost(), target.getPort())) {
                if (server != null) {
                    client.setTcpNoDelay(true);
                    server.setTcpNoDelay(true);
                    forward(client, server);
                }
            } finally {
                sockets.remove(client);
            }
        });
    }

    private void forward(Socket client, Socket server) throws IOException, InterruptedException {
        CountDownLatch replied = new CountDownLatch(1);
        spawn(() -> {
            try (client) {
                server.getInputStream().transferTo(client.getOutputStream());
            } finally {
                replied.countDown();
            }
        });
        byte[] buffer = new byte[1 << 16];
        boolean writes = false;
        for (int length; (length = client.getInputStream().read(buffer)) > 0; ) {
            String text = new String(buffer, 0, length, StandardCharsets.ISO_8859_1);
            writes |= MARKER.matcher(text).find();
            boolean commits = COMMIT.matcher(text).find();
            Fault fault = writes && commits ? armed.getAndSet(null) : null;
            writes &= !commits;
            if (fault != null) {
                struckText = text;
                if (downAtFault) {
                    down = true;
                }
                if (fault != Fault.PAUSE) {
                    client.close();
                }
                struck.release();
            }
            if (fault == Fault.CUT_BEFORE) {
                return;
            }
            if (fault == Fault.CUT_AND_DELAY || fault == Fault.PAUSE) {
                resumed.acquire();
            }
            server.getOutputStream().write(buffer, 0, length);
            if (client.isClosed()) {
                replied.await();
                lostReplies.release();
            }
        }
    }

    private void spawn(Action<Exception> work) {
        Thread thread = new Thread(() -> {
            try {
                work.run();
            } catch (Exception ended) {
                LoggerFactory.getLogger(Relay.class).debug("A relayed connection ended.", ended);
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        resumed.release(1000);
        setDown(true);
    }
}
