import { useServerInfo } from "../client.ts";
import { useCheck } from "../ui/Form.tsx";
import { NewPassword } from "../ui/NewPassword.tsx";

interface Props {
  email: string;
  value: string;
  onValue: (value: string) => void;
}

/** A new password for an existing account, under the operator's rule. */
export function AccountPassword(props: Props) {
  const server = useServerInfo();
  useCheck(() => {
    if (server.value) return;
    server.reload();
    throw new Error(
      "The server's password rule could not be fetched. Check the connection, and try again.",
    );
  });
  return <NewPassword {...props} requireClasses={server.value?.require_password_classes} />;
}
