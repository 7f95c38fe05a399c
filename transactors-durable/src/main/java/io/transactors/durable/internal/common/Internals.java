package io.transactors.durable.internal.common;

import static java.util.Objects.requireNonNull;

import io.transactors.durable.DurableServer;
import io.transactors.durable.FailedRequest;
import io.transactors.durable.StoreOptions;
import io.transactors.durable.internal.handling.Letter;
import io.transactors.durable.internal.handling.ServerKind;
import io.transactors.durable.internal.handling.StoreSettings;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Lets a store outside the API's package see what the public types hold, so that they need no public way to it. */
public final class Internals {
    private static final VarHandle KIND = field(DurableServer.class, "kind", ServerKind.class);
    private static final VarHandle SETTINGS = field(StoreOptions.class, "settings", StoreSettings.class);
    private static final VarHandle LETTER = field(FailedRequest.class, "letter", Letter.class);

    private Internals() {}

    /** The servers by their names. */
    public static Map<String, ServerKind<?, ?, ?>> kindsOf(DurableServer<?, ?, ?>[] servers) {
        Map<String, ServerKind<?, ?, ?>> kinds = new HashMap<>();
        for (DurableServer<?, ?, ?> server : servers) {
            ServerKind<?, ?, ?> kind = (ServerKind<?, ?, ?>) KIND.get(requireNonNull(server, "a server is null"));
            if (kinds.put(kind.name(), kind) != null) {
                throw new IllegalArgumentException("The store was given " + kind + " twice. Give each its own name.");
            }
        }
        return kinds;
    }

    public static StoreSettings settingsOf(StoreOptions options) {
        return (StoreSettings) SETTINGS.get(requireNonNull(options, "options"));
    }

    public static Letter letterOf(FailedRequest request) {
        return (Letter) LETTER.get(requireNonNull(request, "the letter is null"));
    }

    public static List<FailedRequest> failedRequests(List<Letter> letters) {
        return letters.stream().map(Internals::failedRequest).toList();
    }

    private static FailedRequest failedRequest(Letter letter) {
        try {
            var constructor = FailedRequest.class.getDeclaredConstructor(Letter.class);
            constructor.setAccessible(true);
            return constructor.newInstance(letter);
        } catch (ReflectiveOperationException impossible) {
            throw new LinkageError("FailedRequest", impossible);
        }
    }

    /** The size of a list that a user asks for. */
    public static int checkCount(int most) {
        if (most < 0) {
            throw new IllegalArgumentException("most cannot be negative, but is " + most);
        }
        return most;
    }

    private static VarHandle field(Class<?> owner, String name, Class<?> type) {
        try {
            return MethodHandles.privateLookupIn(owner, MethodHandles.lookup()).findVarHandle(owner, name, type);
        } catch (ReflectiveOperationException impossible) {
            throw new LinkageError(owner.getName(), impossible);
        }
    }
}
