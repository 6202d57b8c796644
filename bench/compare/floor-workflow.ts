import { proxyActivities } from '@temporalio/workflow';
import { ANSWER } from './chain.ts';

const { nothing } = proxyActivities({ startToCloseTimeout: '1 minute' });

export async function floor(activities: number): Promise<string> {
  for (let done = 0; done < activities; done++) await nothing();
  return ANSWER;
}
