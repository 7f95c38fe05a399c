package io.transactors.testing.sql;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import javax.sql.DataSource;

/** A source of real connections, on which a test can watch, delay or fail each call, and each call on their statements. */
public final class Tap {
    private Tap() {}

    /** The call itself. */
    public interface Proceed {
        Object call() throws Throwable;
    }

    /** One call. {@code argument} is the first, or an empty string. */
    public record Call(Connection real, String method, Object argument, Proceed proceed) {}

    /** Stands between the caller and the driver. */
    public interface Hook {
        Object on(Call call) throws Throwable;
    }

    /** Like many a hand-written source, it throws on most methods, {@code isWrapperFor} among them. */
    public static DataSource source(String url, Hook hook) {
        return (DataSource) Proxy.newProxyInstance(
                Tap.class.getClassLoader(), new Class<?>[] {DataSource.class}, (self, method, arguments) -> {
                    return switch (method.getName()) {
                        case "getConnection" -> {
                            Connection real = DriverManager.getConnection(url);
                            yield tapped(Connection.class, real, real, hook);
                        }
                        case "getLoginTimeout" -> 5;
                        case "setLoginTimeout" -> null;
                        default -> throw new UnsupportedOperationException(method.getName());
                    };
                });
    }

    private static Object tapped(Class<?> type, Object target, Connection real, Hook hook) {
        return Proxy.newProxyInstance(Tap.class.getClassLoader(), new Class<?>[] {type}, (self, method, arguments) -> {
            Object result = hook.on(new Call(real, method.getName(), arguments == null ? "" : arguments[0], () -> {
                try {
                    return method.invoke(target, arguments);
                } catch (InvocationTargetException wrapper) {
                    throw wrapper.getCause();
                }
            }));
            return result instanceof Statement ? tapped(method.getReturnType(), result, real, hook) : result;
        });
    }
}
